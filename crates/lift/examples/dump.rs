//! Prints the SSA form of a binary's functions: `dump BINARY [HEX_ADDRESS]`.

use backsolve_budget::Budget;
use backsolve_lift::{Decoder, Image, lift};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let image = Image::load(&std::fs::read(arguments.next().ok_or("name a binary")?)?)?;
    let only = arguments.next().map(|text| u64::from_str_radix(&text, 16)).transpose()?;
    let program = lift(&image, &Decoder::new(&image)?, &|_| None, &Budget::default())?;
    for function in &program.functions {
        if only.is_none_or(|address| address == function.address) {
            print!("{function}");
        }
    }
    eprintln!("{} instructions, {} skipped", program.instructions, program.skipped.len());
    Ok(())
}
