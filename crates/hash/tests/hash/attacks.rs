use std::time::Duration;

use backsolve::Reason;
use backsolve_hash::{Attack, Goal, Hash, Report, Status};

use crate::reduced;

fn preimage(name: &str, rounds: u32, length: usize) -> Attack {
    Attack::new(Goal::Preimage, reduced(name, rounds)).length(length)
}

#[track_caller]
fn solved(attack: Attack) -> Report {
    let report = attack.run(|_| {}).unwrap();
    assert_eq!(report.status, Status::Sat, "{attack:?}");
    report
}

fn status(attack: Attack) -> Status {
    attack.run(|_| {}).unwrap().status
}

#[test]
fn every_function_falls_in_every_encoding() {
    for name in Hash::names() {
        let (rounds, bits) = if name.contains('-') { (1, 24) } else { (9, 128) };
        for encoding in ["auto", "tseitin", "carry-save", "counters", "xor"] {
            for minimize in ["none", "all"] {
                let report = solved(
                    preimage(name, rounds, 400).bits(bits).encoding(encoding).minimize(minimize),
                );
                let digest = reduced(name, rounds).digest(&report.message.unwrap()).unwrap();
                assert_eq!(digest[..bits / 8], report.reference_digest.unwrap()[..bits / 8]);
            }
        }
    }
}

#[test]
fn every_solver_finds_the_only_message() {
    let digest = hex::encode(Hash::new("md5").unwrap().digest(b"pin7").unwrap());
    let attack = preimage("md5", 64, 32).digest(&digest).prefix("pin").charset("digits");
    for solver in ["auto", "simulate", "native", "cadical", "kissat"] {
        assert_eq!(solved(attack.clone().solver(solver)).message.unwrap(), b"pin7");
    }
    assert_eq!(solved(attack.clone().cubes(4).threads(2)).message.unwrap(), b"pin7");
    assert_eq!(status(attack.charset("a-f_")), Status::Unsat);
}

#[test]
fn fixed_bits_hold_over_several_blocks_and_odd_lengths() {
    let fix = format!("10?1{}", "r".repeat(596));
    let report = solved(preimage("sha1", 12, 701).fix(&fix).pattern("1111????0000"));
    let (message, digest) = (report.message.unwrap(), report.digest.unwrap());
    assert_eq!(
        (message[0] & 0xd0, message[87] & 7, digest[0] >> 4, digest[1] >> 4),
        (0x90, 0, 15, 0)
    );
    assert_eq!(message[1..75], report.reference_message.unwrap()[1..75]);
}

#[test]
fn second_preimages_and_collisions_differ_in_the_message_alone() {
    for goal in [Goal::SecondPreimage, Goal::Collision] {
        let report = solved(Attack::new(goal, reduced("md4", 16).compression()));
        assert_ne!(report.message, report.reference_message);
        assert_eq!(report.digest, report.reference_digest);
        assert_eq!(status(Attack::new(goal, reduced("md4", 16)).length(4)), Status::Unsat);
        assert_eq!(status(Attack::new(goal, reduced("md4", 16)).length(0)), Status::Unsat);
    }
}

#[test]
fn the_seed_chooses_the_reference_and_a_limit_ends_the_search() {
    let attack = preimage("sha256", 64, 256).timeout(Duration::ZERO);
    let [a, b, c] = [1, 1, 2].map(|seed| attack.clone().seed(seed).run(|_| {}).unwrap());
    assert_eq!((a.status, a.message), (Status::Unknown(Reason::Timeout), None));
    assert!(
        a.reference_message == b.reference_message && b.reference_message != c.reference_message
    );
}

#[test]
fn branching_orders_are_written_and_obeyed() {
    let attack = preimage("sha3-512", 2, 512).bits(8).encoding("tseitin");
    let lines = |order| {
        let text = attack.clone().order(order).to_dimacs().unwrap();
        Vec::from_iter(text.lines().filter(|line| line.starts_with("b ")).map(str::to_owned))
    };
    assert!(lines("none").is_empty());
    // Eight lanes of message bits, and the variable that stands for constants.
    assert_eq!(lines("r0-S-x-y").len(), 513);
    assert_ne!(lines("r0-S-x-y"), lines("r0-S-y-x"));
    assert_eq!(lines("rlast-S-x-y"), lines("r1-S"));

    // A search that only guesses messages needs no more conflicts than there are messages.
    let guessing = preimage("sha1", 80, 6).pattern(&"0".repeat(40)).order("message");
    let report = guessing.run(|_| {}).unwrap();
    assert!(report.status == Status::Unsat && report.conflicts <= 64, "{report:?}");
}

#[test]
fn counters_are_as_small_as_nossums_encoding() {
    let attack = Attack::new(Goal::Preimage, reduced("sha1", 80).compression());
    let text = attack.encoding("counters").minimize("all").to_dimacs().unwrap();
    let header = text.lines().find_map(|line| line.strip_prefix("p cnf ")).unwrap();
    let sizes = Vec::from_iter(header.split(' ').map(|size| size.parse::<u32>().unwrap()));
    assert!(sizes[0] <= 13_400 && sizes[1] <= 479_000, "{header}");
}

#[test]
fn bad_settings_are_named() {
    let base = || preimage("sha1", 10, 64);
    for (attack, cause) in [
        (base().pattern(&"0".repeat(161)), "the pattern has 161 bits"),
        (base().pattern("01x"), "character 3"),
        (base().bits(161), "only 160"),
        (base().digest("0g"), "not hex"),
        (base().digest("00"), "20 bytes, not 1"),
        (base().reference("abc"), "not hex"),
        (base().fix(&"0".repeat(65)), "message has only 64"),
        (base().prefix("123456789"), "72 bits"),
        (base().prefix("a").fix("1"), "contradicts"),
        (base().charset("z-a"), "backwards"),
        (base().charset("lower").fix("1"), "byte 0"),
        (base().length(usize::MAX), "at most"),
        (base().encoding("best"), "unknown encoding"),
        (base().minimize("chi,psi"), "\"psi\""),
        (base().order("r0-S-x-y"), "ABCDEFW"),
        (base().order("r10-A"), "past the last"),
        (base().order("message").solver("kissat"), "no branching order"),
        (base().solver("simulate").cubes(4), "simulator"),
        (base().solver("no-such-solver"), "not found"),
        (base().cubes(0), "at least 1"),
        (Attack::new(Goal::Preimage, reduced("md5", 1)), "length"),
        (Attack::new(Goal::Collision, reduced("md5", 1)).reference("00"), "collision"),
    ] {
        let error = attack.run(|_| {}).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert!(Hash::new("sha1").unwrap().rounds(81).is_err() && Hash::new("sha2").is_err());
}
