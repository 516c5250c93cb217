import { type Store, invalid } from './options.js';

interface Files {
  mkdir(path: string, options: { recursive: true; mode: number }): Promise<unknown>;
  readFile(path: string, encoding: 'utf8'): Promise<string>;
  writeFile(path: string, text: string, options: { mode: number }): Promise<void>;
  rename(from: string, to: string): Promise<void>;
  rm(path: string, options: { force: true }): Promise<void>;
}

/** Keeps a replica's copy on disk, in a folder that is made if it is missing. For Node. */
export function fileStore(folder: string): Store {
  if (typeof folder !== 'string' || !folder) throw invalid('fileStore', 'needs the path of a folder');
  // Not imported, so that a bundler for Workers or browsers never meets it.
  const { process } = globalThis as { process?: { getBuiltinModule?(name: 'fs/promises'): Files | undefined } };
  const files = process?.getBuiltinModule?.('fs/promises');
  if (!files) throw invalid('fileStore', 'needs Node 20.16 or later; in Workers, pass a KV namespace as the store');
  const path = (key: string): string => `${folder}/${encodeURIComponent(key)}`;
  return {
    get: (key) =>
      files.readFile(path(key), 'utf8').catch((error: { code?: string }) => {
        if (error.code === 'ENOENT') return null;
        throw error;
      }),
    // By renaming, so that a crash or another process never sees half a page.
    async put(key, value) {
      const draft = `${path(key)}.${crypto.randomUUID()}`;
      await files.mkdir(folder, { recursive: true, mode: 0o700 });
      try {
        await files.writeFile(draft, value, { mode: 0o600 });
        await files.rename(draft, path(key));
      } catch (error) {
        await files.rm(draft, { force: true });
        throw error;
      }
    },
  };
}
