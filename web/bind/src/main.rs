//! `bind MODULE.wasm FOLDER`: what `wasm-bindgen --target web` does. That command must have the very
//! version of the library, and here one lock file holds both.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [module, folder] = &Vec::from_iter(std::env::args_os().skip(1))[..] else {
        return Err("the form is: bind MODULE.wasm FOLDER".into());
    };
    let mut tool = wasm_bindgen_cli_support::Bindgen::new();
    tool.input_path(module).out_name("engine").web(true)?;
    tool.typescript(true).remove_name_section(true);
    Ok(tool.generate(folder)?)
}
