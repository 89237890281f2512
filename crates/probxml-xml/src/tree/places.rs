//! Numbering elements, and counting same-named siblings, whether they are kept or not.

/// How many children with one local name an element has had so far.
#[derive(Clone, Copy, Debug, Default)]
struct Count {
    parent_number: u32,
    parent_depth: u32,
    count: u32,
}

#[derive(Clone, Copy, Debug)]
struct OpenElement {
    number: u32,
    texts: u32,
}

#[derive(Debug)]
pub(super) struct Places {
    elements: u32,
    /// The document node, and the open elements.
    open: Vec<OpenElement>,
    /// By local name, for the element that last had such a child.
    counts: Vec<Count>,
    /// Counts of open elements that a deeper element took over: its depth, the name, the count.
    displaced: Vec<(u32, u32, Count)>,
}

impl Places {
    pub(super) fn new() -> Self {
        let open = vec![OpenElement { number: u32::MAX, texts: 0 }];
        Places { elements: 0, open, counts: Vec::new(), displaced: Vec::new() }
    }

    pub(super) fn make_room(&mut self, local_names: usize) {
        self.counts.resize(local_names, Count::default());
    }

    /// The new element's number and position.
    #[inline(always)]
    pub(super) fn open_element(&mut self, local: u32) -> (u32, u32) {
        let depth = self.open.len() - 1;
        let (parent_number, parent_depth) = (self.open[depth].number, depth as u32);
        let slot = &mut self.counts[local as usize];
        // Computed without branches: which case holds is hard to predict.
        let holder = self.open[depth.min(slot.parent_depth as usize)].number;
        let is_own = slot.parent_number == parent_number;
        if (holder == slot.parent_number) & !is_own {
            self.displaced.push((parent_depth, local, *slot));
        }
        let count = slot.count * u32::from(is_own) + 1;
        *slot = Count { parent_number, parent_depth, count };
        self.elements += 1;
        self.open.push(OpenElement { number: self.elements, texts: 0 });
        (self.elements, count)
    }

    #[inline(always)]
    pub(super) fn empty_element(&mut self, local: u32) {
        self.open_element(local);
        self.open.pop();
    }

    #[inline(always)]
    pub(super) fn skip(&mut self, elements: u32) {
        self.elements += elements;
    }

    /// The new text node's position.
    #[inline(always)]
    pub(super) fn text(&mut self) -> u32 {
        let depth = self.open.len() - 1;
        self.open[depth].texts += 1;
        self.open[depth].texts
    }

    #[inline(always)]
    pub(super) fn close_element(&mut self) {
        self.open.pop();
        let depth = self.open.len() as u32;
        while let Some((_, local, count)) = self.displaced.pop_if(|entry| entry.0 == depth) {
            self.counts[local as usize] = count;
        }
    }
}
