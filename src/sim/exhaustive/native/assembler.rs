//! The VEX and EVEX encodings of the few instructions that are needed. `rdi` points into slot 0.

use crate::sim::Block;

const RDI: u8 = 7;

/// The vector registers in use.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Bank {
    Ymm,
    Zmm,
}

impl Bank {
    pub fn registers(self) -> Register {
        match self {
            Self::Ymm => 16,
            Self::Zmm => 32,
        }
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::Ymm => 32,
            Self::Zmm => 64,
        }
    }
}

pub(super) type Register = u8;

#[derive(Debug, Clone, Copy)]
pub(super) enum Source {
    Register(Register),
    Slot(u32),
}

/// The logic instructions of AVX2, by their opcodes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Logic {
    And = 0xdb,
    /// The first operand is the inverted one.
    AndNot = 0xdf,
    Or = 0xeb,
    Xor = 0xef,
}

pub(super) struct Assembler {
    pub bank: Bank,
    /// The slots from this on hold nothing between passes.
    pub lasting: u32,
    bytes: Vec<u8>,
}

impl Assembler {
    pub fn new(bank: Bank, lasting: u32) -> Self {
        Self { bank, lasting, bytes: Vec::new() }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// `vmovdqa target, source`.
    pub fn load(&mut self, target: Register, source: Source) {
        self.transfer(0x6f, target, source);
    }

    /// `vmovdqa slot, source`.
    pub fn store(&mut self, slot: u32, source: Register) {
        self.transfer(0x7f, source, Source::Slot(slot));
    }

    /// `vpand target, a, b` and its kin.
    pub fn binary(&mut self, logic: Logic, target: Register, a: Register, b: Source) {
        self.vex(logic as u8, [target, a], b);
    }

    /// `vpternlogq a, b, c, table`. The result replaces `a`, which is the top bit of a row's number.
    pub fn ternary(&mut self, a: Register, b: Register, c: Source, table: u8) {
        self.evex(3, 0x25, [a, b], c);
        self.bytes.push(table);
    }

    /// `vzeroupper` and `ret`.
    pub fn finish(&mut self) {
        self.bytes.extend([0xc5, 0xf8, 0x77, 0xc3]);
    }

    fn transfer(&mut self, opcode: u8, register: Register, other: Source) {
        match self.bank {
            Bank::Ymm => self.vex(opcode, [register, 0], other),
            Bank::Zmm => self.evex(1, opcode, [register, 0], other),
        }
    }

    fn vex(&mut self, opcode: u8, [first, second]: [Register; 2], third: Source) {
        let last = (!second & 0xf) << 3 | 0b101;
        match third {
            Source::Register(8..) => self.bytes.extend([0xc4, inverse(first, 3) << 7 | 0x41, last]),
            _ => self.bytes.extend([0xc5, inverse(first, 3) << 7 | last]),
        }
        self.operands(opcode, first, third);
    }

    fn evex(&mut self, map: u8, opcode: u8, [first, second]: [Register; 2], third: Source) {
        let base = if let Source::Register(register) = third { register } else { RDI };
        self.bytes.extend([
            0x62,
            inverse(first, 3) << 7
                | inverse(base, 4) << 6
                | inverse(base, 3) << 5
                | inverse(first, 4) << 4
                | map,
            0x85 | (!second & 0xf) << 3,
            0x40 | inverse(second, 4) << 3,
        ]);
        self.operands(opcode, first, third);
    }

    fn operands(&mut self, opcode: u8, first: Register, third: Source) {
        let first = (first & 7) << 3;
        match third {
            Source::Register(register) => self.bytes.extend([opcode, 0xc0 | first | register & 7]),
            Source::Slot(slot) => {
                self.bytes.extend([opcode, 0x80 | first | RDI]);
                self.bytes.extend(self.offset(slot).to_le_bytes());
            }
        }
    }

    /// Never past the start of the slot. With few registers much is spilled, so that is packed.
    fn offset(&self, slot: u32) -> u32 {
        let packed = if self.bank == Bank::Ymm { slot.saturating_sub(self.lasting) } else { 0 };
        (slot - packed) * size_of::<Block>() as u32 + packed * self.bank.bytes() as u32
    }
}

/// A prefix holds the upper bits of the register numbers, inverted.
fn inverse(register: Register, bit: u8) -> u8 {
    !register >> bit & 1
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hex(assembler: &Assembler) -> String {
        assembler.bytes().iter().map(|byte| format!("{byte:02x}")).collect()
    }

    /// The bytes are those of GNU as.
    #[test]
    fn encodings_are_those_of_an_assembler() {
        let mut wide = Assembler::new(Bank::Zmm, 2000);
        wide.ternary(25, 18, Source::Register(11), 0x96);
        wide.load(3, Source::Slot(1000));
        wide.store(1000, 30);
        assert_eq!(hex(&wide), "6243ed4025cb9662f1fd486f9f00e803006261fd487fb700e80300");

        let mut narrow = Assembler::new(Bank::Ymm, 2000);
        narrow.binary(Logic::And, 9, 2, Source::Register(11));
        narrow.binary(Logic::AndNot, 1, 14, Source::Register(3));
        narrow.binary(Logic::Or, 12, 5, Source::Slot(1000));
        narrow.binary(Logic::Xor, 0, 15, Source::Register(8));
        narrow.load(3, Source::Slot(1000));
        narrow.store(1000, 13);
        assert_eq!(
            hex(&narrow),
            "c4416ddbcbc58ddfcbc555eba700e80300c4c105efc0c5fd6f9f00e80300c57d7faf00e80300"
        );
    }
}
