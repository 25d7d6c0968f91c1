//! Runs a function that makes no calls and writes no memory.

use backsolve_lift::{Function, Image, Op};

/// The low half of what the function returns for these arguments.
pub fn run(function: &Function, image: &Image, arguments: &[u32]) -> u32 {
    let mut values = vec![0u64; function.values.len()];
    let (mut previous, mut current) = (0, 0);
    loop {
        let block = &function.blocks[current as usize];
        let on_entry = values.clone();
        let mut next = block.successors.first().copied();
        for &value in &block.values {
            let definition = &function[value];
            let operands: Vec<u64> =
                definition.operands.iter().map(|one| values[one.index()]).collect();
            let result = match definition.op {
                Op::Constant(number) | Op::Address(number) => number,
                // Whatever is said not to matter is given rubbish, to see that it does not.
                Op::Undefined | Op::StackAddress(_) => 0x5a5a_5a5a_5a5a_5a5a,
                Op::Parameter(slot) => {
                    let position = function.parameters.iter().position(|found| found.slot == slot);
                    0xdead << 32 | u64::from(arguments[position.unwrap()])
                }
                Op::Phi => {
                    let edge =
                        block.predecessors.iter().position(|&from| from == previous).unwrap();
                    on_entry[definition.operands[edge].index()]
                }
                Op::Compute(opcode) => {
                    let input = function[definition.operands[0]].size;
                    opcode
                        .evaluate(operands[0], operands[operands.len() - 1], input, definition.size)
                        .unwrap()
                }
                Op::Extract(skip) => operands[0] >> (8 * skip),
                Op::Load => image.read(operands[0], definition.size).unwrap(),
                Op::Spill(_) | Op::Reload(_) | Op::Returned(_) => operands[0],
                Op::Return => return operands[0] as u32,
                Op::Branch => {
                    next = Some(block.successors[usize::from(operands[0] == 0)]);
                    0
                }
                Op::Switch => {
                    let mut targets = block.successors.iter().copied();
                    next = targets.find(|&to| function.blocks[to as usize].address == operands[0]);
                    0
                }
                other => panic!("{other:?}"),
            };
            values[value.index()] =
                result & u64::MAX.unbounded_shr(64 - 8 * u32::from(definition.size));
        }
        (previous, current) = (current, next.unwrap());
    }
}
