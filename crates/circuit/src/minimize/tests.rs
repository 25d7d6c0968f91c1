use backsolve_budget::Budget;

use super::{Cube, cover, subsets};

/// The number of cubes, after a check that they hold exactly the wanted rows.
fn cubes_for(wanted: &[bool]) -> usize {
    let cubes = cover(wanted, &mut Budget::default().meter()).unwrap();
    let mut covered = vec![false; wanted.len()];
    cubes.iter().flat_map(|cube| cube.rows(wanted.len())).for_each(|row| covered[row] = true);
    assert!(covered == wanted);
    cubes.len()
}

fn clauses_for(inputs: u32, outputs: u32, function: impl Fn(usize) -> usize) -> usize {
    let is_forbidden = |row: usize| function(row % (1 << inputs)) % (1 << outputs) != row >> inputs;
    cubes_for(&Vec::from_iter((0..1 << (inputs + outputs)).map(is_forbidden)))
}

fn ones(row: usize) -> usize {
    row.count_ones() as usize
}

#[test]
fn known_functions_get_their_least_clauses() {
    assert_eq!(clauses_for(3, 1, |row| if row & 1 == 1 { row >> 1 } else { row >> 2 }), 4);
    assert_eq!(clauses_for(3, 1, |row| ones(row) / 2), 6);
    assert_eq!(clauses_for(3, 2, ones), 10);
    assert_eq!(clauses_for(5, 1, ones), 32);
    assert_eq!(clauses_for(16, 1, |row| usize::from(row == 0xffff)), 17);
}

#[test]
fn counters_stay_small() {
    for inputs in 2..=7 {
        (1..=3).for_each(|outputs| assert!(clauses_for(inputs, outputs, ones) <= 200));
    }
}

#[test]
fn every_table_of_four_variables_in_a_sample_gets_a_least_cover() {
    let cubes = (0..16).flat_map(|fixed| subsets(fixed).map(move |value| Cube { fixed, value }));
    let sets: Vec<usize> = cubes.map(|cube| cube.rows(16).map(|row| 1 << row).sum()).collect();
    // Breadth first over unions of cubes.
    let mut least = vec![usize::MAX; 1 << 16];
    least[0] = 0;
    for table in 0..1 << 16 {
        for set in &sets {
            least[table | set] = least[table | set].min(least[table] + 1);
        }
    }
    for table in (0..1 << 16).step_by(15) {
        let wanted = Vec::from_iter((0..16).map(|row| table >> row & 1 == 1));
        assert_eq!(cubes_for(&wanted), least[table], "{table:#x}");
    }
}

#[test]
fn random_functions_are_covered() {
    let mut random = fastrand::Rng::with_seed(1);
    for inputs in [5; 100].into_iter().chain([6, 8, 12, 16]) {
        let values = Vec::from_iter((0..1 << inputs).map(|_| random.usize(..2)));
        assert!(clauses_for(inputs, 1, |row| values[row]) <= 3 << inputs >> 2);
    }
}
