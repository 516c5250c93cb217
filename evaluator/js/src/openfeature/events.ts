import type { AnyProviderEvent, EventContext, EventHandler, ProviderEventEmitter } from '@openfeature/core';

/** @internal Each SDK has an emitter of its own, but to import one would make the other's users install it. */
export class Emitter implements ProviderEventEmitter<AnyProviderEvent> {
  private readonly handlers = new Map<string, EventHandler[]>();

  emit(event: `${AnyProviderEvent}`, context?: EventContext): void {
    for (const handler of this.getHandlers(event)) void handler(context as Parameters<EventHandler>[0]);
  }

  addHandler(event: string, handler: EventHandler): void {
    this.handlers.set(event, [...this.getHandlers(event), handler]);
  }

  removeHandler(event: string, handler: EventHandler): void {
    const others = this.getHandlers(event).filter((it) => it !== handler);
    this.handlers.set(event, others);
  }

  removeAllHandlers(event?: string): void {
    if (event) this.handlers.delete(event);
    else this.handlers.clear();
  }

  getHandlers(event: string): EventHandler[] {
    return this.handlers.get(event) ?? [];
  }

  setLogger(): this {
    return this;
  }
}
