use backsolve::Context;
use backsolve_hash::Hash;
use sha1::Digest;

use crate::reduced;

fn agrees_with<Oracle: Digest>(name: &str) {
    let (hash, mut random) = (Hash::new(name).unwrap(), fastrand::Rng::with_seed(3));
    for length in 0..=300 {
        let message = Vec::from_iter((0..length).map(|_| random.u8(..)));
        assert_eq!(
            hash.digest(&message).unwrap(),
            Oracle::digest(&message).to_vec(),
            "{name} {length}"
        );
    }
}

#[test]
fn full_rounds_agree_with_rustcrypto() {
    agrees_with::<md4::Md4>("md4");
    agrees_with::<md5::Md5>("md5");
    agrees_with::<sha1::Sha1>("sha1");
    agrees_with::<sha2::Sha256>("sha256");
    agrees_with::<sha3::Sha3_224>("sha3-224");
    agrees_with::<sha3::Sha3_256>("sha3-256");
    agrees_with::<sha3::Sha3_384>("sha3-384");
    agrees_with::<sha3::Sha3_512>("sha3-512");
    agrees_with::<sha3::Keccak256>("keccak-256");
}

/// From Pápay (2016).
#[test]
fn ten_rounds_of_sha1_give_the_published_digests() {
    for (message, digest) in [
        ("0629ea56717ae18a", "44c79c8b97df9297a4f551b3d14ec9aafe296a32"),
        ("4e51db648a0698de", "440f7115cc0483f042885b32247fe5eab998a8b4"),
    ] {
        let found = reduced("sha1", 10).digest(&hex::decode(message).unwrap()).unwrap();
        assert_eq!(hex::encode(found), digest);
    }
}

/// NIST's examples with five bits: 10011 for SHA-1, and 11001 from the low end for SHA-3.
#[test]
fn messages_need_not_be_whole_bytes() {
    let digest = |name| hex::encode(Hash::new(name).unwrap().digest_of_bits(&[0x98], 5).unwrap());
    assert_eq!(digest("sha1"), "29826b003b906e660eff4027ce98af3531ac75ba");
    assert_eq!(digest("sha3-224"), "ffbad5da96bad71789330206dc6768ecaeb1b32dca6b3301489674ab");
    assert!(reduced("sha1", 1).digest_of_bits(&[0x99], 5).is_err());
}

#[test]
fn the_compression_function_of_a_padded_block_is_the_hash() {
    let (hash, mut block) = (reduced("sha256", 20), [0; 64]);
    block[..4].copy_from_slice(b"abc\x80");
    block[63] = 24;
    assert_eq!(hash.compression().digest(&block).unwrap(), hash.digest(b"abc").unwrap());
    assert!(hash.compression().digest(b"abc").is_err());
}

#[test]
fn the_model_computes_the_digest() {
    let cx = Context::new();
    let (message, bytes) = (cx.vars::<u8>("m", 150), Vec::from_iter(0..150));
    let mut solver = cx.solver();
    message.iter().zip(&bytes).for_each(|(byte, &value)| solver.assert(byte.eq(value)));
    let model = solver.check().unwrap().model().unwrap();
    for hash in Hash::names().map(|name| Hash::new(name).unwrap()) {
        assert_eq!(model.values(&hash.model(&cx, &message).unwrap()), hash.digest(&bytes).unwrap());
    }
}
