//! [`Discounts`]: what is taken from each count to leave room for unseen words.

/// For counts of 0, 1, 2, and 3 or more.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Discounts([f64; 4]);

impl Discounts {
    /// For text whose counts give no estimate. The same as `lmplz --discount_fallback`.
    pub const FIXED: Self = Self([0.0, 0.5, 1.0, 1.5]);

    /// Chen and Goodman's estimate from how many n-grams were counted 1, 2, 3 and 4 times.
    pub fn estimate(counts: impl Iterator<Item = u32>) -> Option<Self> {
        let mut seen = [0_u64; 6];
        counts.for_each(|count| seen[count.min(5) as usize] += 1);
        let seen = seen.map(|ngrams| ngrams as f64);
        let y = seen[1] / (seen[1] + 2.0 * seen[2]);
        let mut discounts = [0.0; 4];
        for count in 1..4 {
            let whole = count as f64;
            discounts[count] = whole - (whole + 1.0) * y * seen[count + 1] / seen[count];
            // A count that never occurs divides by zero, and so fails here too. A discount of zero
            // would leave some contexts nothing to back off with.
            if !(discounts[count] > 0.0 && discounts[count] <= whole) {
                return None;
            }
        }
        Some(Self(discounts))
    }

    pub fn of(self, count: u32) -> f64 {
        self.0[count.min(3) as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn from_seen(seen: [usize; 4]) -> Option<Discounts> {
        Discounts::estimate(
            (1..)
                .zip(seen)
                .flat_map(|(count, times)| vec![count; times]),
        )
    }

    #[test]
    fn follows_the_closed_form() {
        assert_eq!(
            from_seen([16, 8, 4, 2]),
            Some(Discounts([0.0, 0.5, 1.25, 2.0]))
        );
    }

    #[test]
    fn tiny_or_duplicated_text_gives_no_estimate() {
        assert_eq!(from_seen([9, 0, 0, 0]), None);
        assert_eq!(from_seen([0, 9, 0, 3]), None);
        assert_eq!(from_seen([9, 1, 50, 1]), None);
    }
}
