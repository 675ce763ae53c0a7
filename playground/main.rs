//! The playground's engine, which `build.js` compiles to WebAssembly.

fn main() -> std::io::Result<()> {
    kbp_synth::playground()
}
