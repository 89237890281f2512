//! Disjoint sets of numbers, each named by its least.

pub(crate) struct Partition(Vec<u32>);

impl Partition {
    pub(crate) fn new(count: usize) -> Self {
        Partition((0..count as u32).collect())
    }

    #[inline]
    pub(crate) fn find(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            let above = self.0[self.0[member as usize] as usize];
            (self.0[member as usize], member) = (above, above);
        }
        member
    }

    #[inline]
    pub(crate) fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b) as usize] = a.min(b);
    }
}
