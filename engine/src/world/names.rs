//! The small numbers by which vehicles and their places are known.

use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};

/// Declares an index into a `Vec` that takes four bytes, even in an `Option`.
macro_rules! index {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
        pub(crate) struct $name(NonZeroU32);

        impl $name {
            #[inline(always)]
            pub fn new(index: usize) -> Self {
                $name(NonZeroU32::MIN.saturating_add(index as u32))
            }

            #[inline(always)]
            pub fn index(self) -> usize {
                self.0.get() as usize - 1
            }
        }

        impl<T> Index<$name> for Vec<T> {
            type Output = T;

            #[inline(always)]
            fn index(&self, name: $name) -> &T {
                &self[name.index()]
            }
        }

        impl<T> IndexMut<$name> for Vec<T> {
            #[inline(always)]
            fn index_mut(&mut self, name: $name) -> &mut T {
                &mut self[name.index()]
            }
        }
    };
}

index! {
    /// A vehicle among those on the road. The number is used again after its trip has ended.
    Slot
}

index! {
    /// A vehicle's place in one lane. The number is used again after it has left.
    PlaceId
}

/// Puts `item` at an index that is being used again, or is the next new one.
#[inline(always)]
pub(crate) fn store<T>(items: &mut Vec<T>, index: usize, item: impl FnOnce() -> T) {
    match items.get_mut(index) {
        Some(old) => *old = item(),
        None => items.push(item()),
    }
}

/// Names a vehicle in [`Decisions`](crate::Decisions) and to [`View::vehicle`](crate::View::vehicle).
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
pub struct Handle {
    /// As an index into the junction's layout.
    pub(crate) lane: usize,
    /// Tells the place from any other that has had its number.
    pub(crate) ticket: u64,
    pub(crate) place: PlaceId,
}
