//! The decimal digits of a word, without the cost of `format!`.

/// A short ASCII text that is built from its end.
pub struct Decimal {
    bytes: [u8; 24],
    start: usize,
}

impl Decimal {
    /// The digits of `number`, which leave room for four bytes before them.
    #[inline]
    pub fn new(mut number: u64) -> Decimal {
        let mut text = Decimal { bytes: [0; 24], start: 24 };
        while number >= 100 {
            let two = (number % 100) as u8;
            text.prefix(b'0' + two % 10);
            text.prefix(b'0' + two / 10);
            number /= 100;
        }
        text.prefix(b'0' + number as u8 % 10);
        if number >= 10 {
            text.prefix(b'0' + number as u8 / 10);
        }
        text
    }

    /// The same, with a sign if it is negative.
    #[inline]
    pub fn signed(number: i64) -> Decimal {
        let mut text = Decimal::new(number.unsigned_abs());
        if number < 0 {
            text.prefix(b'-');
        }
        text
    }

    /// Puts an ASCII character in front.
    #[inline]
    pub fn prefix(&mut self, byte: u8) {
        self.start -= 1;
        self.bytes[self.start] = byte;
    }

    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes[self.start..]
    }
}
