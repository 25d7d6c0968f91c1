//! Finds every password that a CrackMe accepts. The check is that of Märkl, "SMT - Bit Vectors"
//! (2020).

use backsolve::{Context, Error};

const HASH: [u8; 8] = [0xa2, 0x35, 0xa3, 0x0f, 0x1c, 0xd0, 0x0e, 0x9e];

fn passwords() -> Result<Vec<String>, Error> {
    let cx = Context::new();
    let password = cx.vars::<u8>("password", HASH.len());

    let mut solver = cx.solver();
    for (position, expected) in HASH.into_iter().enumerate() {
        let [a, b, c, d] = [0, 1, 2, 3].map(|ahead| password[(position + ahead) % HASH.len()]);
        let mixed = (a << ((b + c) & 7)) | (a >> (8 - ((b - c) & 7)));
        solver.assert(!a.bit(7) & (mixed - d).eq(expected));
    }
    let text = |bytes: Vec<u8>| bytes.into_iter().map(char::from).collect();
    solver.models(&password)?.map(|model| Ok(text(model?.values(&password)))).collect()
}

fn main() -> Result<(), Error> {
    for password in passwords()? {
        println!("{password}");
    }
    Ok(())
}

#[test]
fn has_one_password() {
    assert_eq!(passwords().unwrap(), ["deadwing"]);
}
