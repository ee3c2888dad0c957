//! The EVEX encodings of the four instructions that are needed. `rdi` points at slot 0.

use crate::sim::Block;

/// One of zmm0 to zmm31.
pub(super) type Register = u8;

#[derive(Debug, Clone, Copy)]
pub(super) enum Source {
    Register(Register),
    Slot(u32),
}

#[derive(Default)]
pub(super) struct Assembler(Vec<u8>);

impl Assembler {
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    /// `vmovdqa64 target, source`.
    pub fn load(&mut self, target: Register, source: Source) {
        self.encode(1, 0x6f, [target, 0], source);
    }

    /// `vmovdqa64 slot, source`.
    pub fn store(&mut self, slot: u32, source: Register) {
        self.encode(1, 0x7f, [source, 0], Source::Slot(slot));
    }

    /// `vpternlogq a, b, c, table`. The result replaces `a`, which is the top bit of a row's number.
    pub fn ternary(&mut self, a: Register, b: Register, c: Source, table: u8) {
        self.encode(3, 0x25, [a, b], c);
        self.0.push(table);
    }

    /// `vzeroupper` and `ret`.
    pub fn finish(&mut self) {
        self.0.extend([0xc5, 0xf8, 0x77, 0xc3]);
    }

    fn encode(&mut self, map: u8, opcode: u8, [first, second]: [Register; 2], third: Source) {
        const RDI: u8 = 7;
        let (mode, base) = match third {
            Source::Register(register) => (0b11, register),
            Source::Slot(_) => (0b10, RDI),
        };
        // The prefix holds the upper bits of the register numbers, inverted.
        let inverse = |register: u8, bit: u8| !register >> bit & 1;
        self.0.extend([
            0x62,
            inverse(first, 3) << 7
                | inverse(base, 4) << 6
                | inverse(base, 3) << 5
                | inverse(first, 4) << 4
                | map,
            0x85 | (!second & 0xf) << 3,
            0x40 | inverse(second, 4) << 3,
            opcode,
            mode << 6 | (first & 7) << 3 | base & 7,
        ]);
        if let Source::Slot(slot) = third {
            self.0.extend((slot * size_of::<Block>() as u32).to_le_bytes());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The bytes are those of GNU as.
    #[test]
    fn encodings_are_those_of_an_assembler() {
        let mut assembler = Assembler::default();
        assembler.ternary(25, 18, Source::Register(11), 0x96);
        assembler.load(3, Source::Slot(1000));
        assembler.store(1000, 30);
        let hex: String = assembler.bytes().iter().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!(hex, "6243ed4025cb9662f1fd486f9f00e803006261fd487fb700e80300");
    }
}
