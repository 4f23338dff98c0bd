//! A value that is made on first use, and can be shared between threads without `std`.
#![allow(unsafe_code, reason = "`core` has no cell that is both `Sync` and safe to fill")]

use alloc::boxed::Box;
use core::marker::PhantomData;
use core::ptr;
use core::sync::atomic::{AtomicPtr, Ordering};

/// Null, or a pointer from [`Box::into_raw`] that stays until this is dropped.
pub(crate) struct Once<T: Send + Sync>(AtomicPtr<T>, PhantomData<Box<T>>);

impl<T: Send + Sync> Once<T> {
    #[inline]
    pub(crate) const fn new() -> Self {
        Self(AtomicPtr::new(ptr::null_mut()), PhantomData)
    }

    /// The value. Threads that race may each `make` one. Where the target can compare and swap, all
    /// get the same.
    pub(crate) fn get(&self, make: impl FnOnce() -> T) -> &T {
        let mut value = self.0.load(Ordering::Acquire);
        if value.is_null() {
            value = self.keep(Box::into_raw(Box::new(make())));
        }
        // SAFETY: it came from a box, was written before the store that this thread has seen, and is
        // freed only through `&mut self`.
        unsafe { &*value }
    }

    #[cfg(target_has_atomic = "ptr")]
    fn keep(&self, made: *mut T) -> *mut T {
        let swapped =
            self.0.compare_exchange(ptr::null_mut(), made, Ordering::AcqRel, Ordering::Acquire);
        // SAFETY: the swap failed, so nothing else has seen `made`.
        swapped.map(|_| made).unwrap_or_else(|other| unsafe {
            drop(Box::from_raw(made));
            other
        })
    }

    /// With no way to compare and swap, the loser of a race is leaked.
    #[cfg(not(target_has_atomic = "ptr"))]
    fn keep(&self, made: *mut T) -> *mut T {
        self.0.store(made, Ordering::Release);
        made
    }
}

/// A copy starts empty.
impl<T: Send + Sync> Clone for Once<T> {
    fn clone(&self) -> Self {
        Self::new()
    }
}

impl<T: Send + Sync> Drop for Once<T> {
    #[inline]
    fn drop(&mut self) {
        let value = *self.0.get_mut();
        if !value.is_null() {
            // SAFETY: it came from a box, and no reference to it outlives `&self`.
            drop(unsafe { Box::from_raw(value) });
        }
    }
}
