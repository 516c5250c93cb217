//! `plangate-bindgen MODULE.wasm OUT_DIR`. The tool must match the `wasm-bindgen` crate exactly,
//! which one lock file guarantees and an installed command does not.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [module, out_dir] = arguments.as_slice() else {
        return Err("usage: plangate-bindgen MODULE.wasm OUT_DIR".into());
    };
    wasm_bindgen_cli_support::Bindgen::new()
        .input_path(module)
        .out_name("evaluator")
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        .generate(out_dir)?;
    Ok(())
}
