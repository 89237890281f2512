//! A memory-mapped file that survives being cut short.
//!
//! When another program shortens a mapped file, Unix answers the next read past the new end with
//! the signal `SIGBUS`, which kills the process. So every mapping is registered here, and a handler
//! of that signal puts pages of zeros in place of the lost ones and marks the mapping as cut. The
//! reader carries on over the zeros, and its result is thrown away when the mark is seen. A
//! `SIGBUS` from anywhere else goes to the handler that was there before.
//!
//! Windows refuses to shorten a mapped file, and needs none of this.
#![allow(unsafe_code)]

use std::fs::File;
use std::io;

use memmap2::Mmap;

pub(crate) struct Mapping {
    /// First, so that it is dropped before the addresses that it names are given up.
    #[cfg(unix)]
    guard: guard::Guard,
    map: Mmap,
}

impl Mapping {
    pub(crate) fn new(file: &File) -> io::Result<Self> {
        // SAFETY: the mapped bytes must not change. probxml changes no byte of a file: it renames a
        // new file over it, or appends after the old end. Another program can break the condition,
        // as with every tool that maps files. The addresses then stay readable, and
        // `FileBytes::is_unchanged` tells the caller to discard what it computed.
        let map = unsafe { Mmap::map(file) }?;
        Ok(Mapping {
            #[cfg(unix)]
            guard: guard::Guard::new(&map)?,
            map,
        })
    }

    #[inline]
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.map
    }

    pub(crate) fn was_cut(&self) -> bool {
        #[cfg(unix)]
        return self.guard.was_cut();
        #[cfg(not(unix))]
        return false;
    }
}

#[cfg(unix)]
mod guard {
    use std::ffi::{c_int, c_void};
    use std::sync::atomic::Ordering::SeqCst;
    use std::sync::atomic::{AtomicBool, AtomicUsize};
    use std::sync::{Mutex, OnceLock, PoisonError};
    use std::{io, iter, mem, ptr};

    /// The addresses of one mapping. A signal handler can take no lock, so the slots form a list
    /// that only grows, and a slot that is given up has the length 0 until it is used again.
    struct Slot {
        start: AtomicUsize,
        len: AtomicUsize,
        was_cut: AtomicBool,
        next: OnceLock<&'static Slot>,
    }

    impl Slot {
        const fn new() -> Self {
            let (start, len) = (AtomicUsize::new(0), AtomicUsize::new(0));
            Slot { start, len, was_cut: AtomicBool::new(false), next: OnceLock::new() }
        }

        /// The end of the mapping, if the address lies in it.
        fn end_after(&self, address: usize) -> Option<usize> {
            let (start, len) = (self.start.load(SeqCst), self.len.load(SeqCst));
            // The slot may have gone to another mapping between the two loads.
            let is_inside = address.wrapping_sub(start) < len && self.start.load(SeqCst) == start;
            is_inside.then(|| start + len)
        }
    }

    struct Slots {
        last: &'static Slot,
        free: Vec<&'static Slot>,
    }

    static HEAD: Slot = Slot::new();
    static SLOTS: Mutex<Slots> = Mutex::new(Slots { last: &HEAD, free: Vec::new() });
    /// The handler that ours replaced, and the size of a page.
    static INSTALLED: OnceLock<Option<(libc::sigaction, usize)>> = OnceLock::new();

    /// Keeps one mapping registered.
    pub(super) struct Guard(&'static Slot);

    impl Guard {
        pub(super) fn new(mapped: &[u8]) -> io::Result<Self> {
            if INSTALLED.get_or_init(install).is_none() {
                return Err(io::Error::other("the handler of SIGBUS cannot be installed"));
            }
            let mut slots = SLOTS.lock().unwrap_or_else(PoisonError::into_inner);
            let slot = slots.free.pop().unwrap_or_else(|| {
                slots.last = slots.last.next.get_or_init(|| Box::leak(Box::new(Slot::new())));
                slots.last
            });
            slot.was_cut.store(false, SeqCst);
            slot.start.store(mapped.as_ptr().addr(), SeqCst);
            slot.len.store(mapped.len(), SeqCst);
            Ok(Guard(slot))
        }

        pub(super) fn was_cut(&self) -> bool {
            self.0.was_cut.load(SeqCst)
        }
    }

    impl Drop for Guard {
        fn drop(&mut self) {
            self.0.len.store(0, SeqCst);
            SLOTS.lock().unwrap_or_else(PoisonError::into_inner).free.push(self.0);
        }
    }

    fn install() -> Option<(libc::sigaction, usize)> {
        // SAFETY: all zeros is a valid `sigaction`, both pointers are to live ones, and the handler
        // has the signature that `SA_SIGINFO` asks for.
        unsafe {
            let (mut ours, mut previous): (libc::sigaction, _) = mem::zeroed();
            ours.sa_sigaction = on_bus_error as *const () as libc::sighandler_t;
            ours.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
            let page = usize::try_from(libc::sysconf(libc::_SC_PAGESIZE)).ok()?;
            (libc::sigaction(libc::SIGBUS, &ours, &mut previous) == 0).then_some((previous, page))
        }
    }

    /// When this returns, the read that failed is tried again.
    extern "C" fn on_bus_error(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
        let Some(Some((previous, page))) = INSTALLED.get() else { return };
        // SAFETY: with `SA_SIGINFO`, the system passes a valid `siginfo_t`.
        let address = unsafe { (*info).si_addr() };
        let mut slots = iter::successors(Some(&HEAD), |slot| slot.next.get().copied());
        if let Some((slot, end)) = slots.find_map(|s| Some((s, s.end_after(address.addr())?))) {
            slot.was_cut.store(true, SeqCst);
            let from = address.map_addr(|address| address - address % page);
            let flags = libc::MAP_FIXED | libc::MAP_PRIVATE | libc::MAP_ANON;
            // SAFETY: these pages lie in one of our read-only mappings, which this thread is reading
            // and so keeps alive. They stay readable, and are unmapped with the rest. `mmap` is a
            // bare system call, which takes no lock that the interrupted code could hold.
            let zeros =
                unsafe { libc::mmap(from, end - from.addr(), libc::PROT_READ, flags, -1, 0) };
            if zeros != libc::MAP_FAILED {
                return;
            }
        }
        // SAFETY: `previous` came from the system, and both calls are allowed in a signal handler.
        unsafe {
            libc::sigaction(signal, previous, ptr::null_mut());
            libc::raise(signal);
        }
    }
}
