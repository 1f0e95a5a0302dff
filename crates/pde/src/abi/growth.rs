//! The structs that may grow. The other side of the interface may be of an earlier or a later release, so
//! its struct may be shorter or longer than ours. These functions are the only way to reach one: a reference
//! to a shorter struct would be undefined behaviour.
//!
//! To add a member, put it at the end of the struct here and in the header, so that no padding follows it,
//! and let zero mean what held before. If a host that ignored it would compute something else, give it a
//! bit in `needs` too, and add that bit to [`SUPPORTED_NEEDS`].

use std::mem::{MaybeUninit, offset_of};

use super::{
    Equation, NEEDS_CONSTRAINTS, NEEDS_LIMITS, NEEDS_MATERIAL_RATES, NEEDS_SECOND_ORDER, Plugin, Request,
    VERSION,
};

/// The bits of [`Equation::needs`] that a host of this release provides.
const SUPPORTED_NEEDS: u64 = NEEDS_CONSTRAINTS | NEEDS_SECOND_ORDER | NEEDS_MATERIAL_RATES | NEEDS_LIMITS;

/// A struct that states its own size.
///
/// # Safety
/// It is valid with zeros in any number of its last members.
unsafe trait Growing: Sized {
    /// Its size in the first release. That never changes, and nothing shorter exists.
    const FIRST_SIZE: usize;
}

// SAFETY: it has only numbers, raw pointers and optional functions.
unsafe impl Growing for Plugin {
    const FIRST_SIZE: usize = offset_of!(Self, create) + size_of::<usize>();
}

// SAFETY: it has only numbers and raw pointers.
unsafe impl Growing for Request {
    const FIRST_SIZE: usize = offset_of!(Self, constant_count) + size_of::<usize>();
}

// SAFETY: it has only numbers, raw pointers and optional functions.
unsafe impl Growing for Equation {
    const FIRST_SIZE: usize = offset_of!(Self, destroy) + size_of::<usize>();
}

/// A copy of the members that both sides know, with zeros for those that only we do.
///
/// # Safety
/// `size` bytes at `theirs` are readable, and hold some release's `T`.
unsafe fn read_common<T: Growing>(theirs: *const T, size: usize) -> Option<T> {
    if size < T::FIRST_SIZE {
        return None;
    }
    let mut ours = MaybeUninit::<T>::zeroed();
    // SAFETY: the count is within both structs, and `Growing` allows zeros in what it leaves out.
    unsafe {
        ours.as_mut_ptr().cast::<u8>().copy_from_nonoverlapping(theirs.cast(), size.min(size_of::<T>()));
        Some(ours.assume_init())
    }
}

impl Plugin {
    /// A copy of a library's table, whichever release it was built for, or why it cannot be used.
    ///
    /// # Safety
    /// `table` points to a version number, and in this version to as many bytes as its `size` says.
    pub unsafe fn read(table: *const Self) -> Result<Self, String> {
        // SAFETY: every version starts with its number.
        let version = unsafe { table.cast::<u32>().read() };
        if version != VERSION {
            return Err(format!(
                "it was built for plugin ABI version {version}, but this program has version {VERSION}; \
                 rebuild it"
            ));
        }
        // SAFETY: in this version the size comes next.
        let size = unsafe { table.cast::<u32>().add(1).read() } as usize;
        // SAFETY: the caller's promise.
        unsafe { read_common(table, size) }
            .ok_or_else(|| format!("its table has size {size}; set it to sizeof(UndularPlugin)"))
    }
}

impl Request {
    /// A copy of a host's request, whichever release it is of.
    ///
    /// # Safety
    /// `request` points to as many bytes as its `size` says.
    pub(super) unsafe fn read(request: *const Self) -> Result<Self, String> {
        // SAFETY: the size comes first.
        let size = unsafe { request.cast::<usize>().read() };
        // SAFETY: the caller's promise.
        unsafe { read_common(request, size) }
            .ok_or_else(|| format!("the host's request has size {size}, which is too small"))
    }
}

impl Equation {
    /// What a host passes to `create`: zeros, and the size.
    pub fn blank() -> Self {
        Self { size: size_of::<Self>(), ..Self::default() }
    }

    /// Refuses an equation that needs what a host of this release lacks.
    pub fn check_needs(&self) -> Result<(), String> {
        match self.needs & !SUPPORTED_NEEDS {
            0 => Ok(()),
            lacking => Err(format!("it needs a later release of undular (for the features {lacking:#x})")),
        }
    }

    /// Fills in the members that the host's struct has, but for its `size`. An error writes nothing.
    ///
    /// # Safety
    /// `out` points to as many writable bytes as its `size` says.
    pub(super) unsafe fn write(mut self, out: *mut Self) -> Result<(), String> {
        // SAFETY: the size comes first.
        self.size = unsafe { out.cast::<usize>().read() };
        if self.size < Self::FIRST_SIZE {
            return Err(format!("the host's equation has size {}, which is too small", self.size));
        }
        // The first release cannot see `needs`, so the refusal has to come from here.
        if self.needs != 0 && self.size < offset_of!(Self, needs) + size_of_val(&self.needs) {
            return Err("it needs a later release of undular".into());
        }
        let common = self.size.min(size_of::<Self>());
        // SAFETY: the count is within both structs.
        unsafe { out.cast::<u8>().copy_from_nonoverlapping((&raw const self).cast(), common) };
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[cfg(target_pointer_width = "64")]
    fn no_member_is_added_before_the_last_of_the_first_release() {
        assert_eq!([Plugin::FIRST_SIZE, Request::FIRST_SIZE, Equation::FIRST_SIZE], [64, 48, 96]);
    }

    #[test]
    fn members_that_the_other_side_lacks_read_as_zero() {
        let theirs = Equation { field_count: 3, needs: 5, ..Equation::blank() };
        // SAFETY: the struct is longer than the size that is given.
        let ours = unsafe { read_common(&theirs, Equation::FIRST_SIZE) }.unwrap();
        assert_eq!((ours.field_count, ours.needs), (3, 0));
    }

    #[test]
    fn a_need_is_refused_by_one_side_or_the_other() {
        let needy = || Equation { field_count: 3, needs: 1 << 63, ..Equation::default() };

        let mut first_host = Equation { size: Equation::FIRST_SIZE, ..Equation::default() };
        // SAFETY: the struct is longer than it says.
        assert!(unsafe { needy().write(&mut first_host) }.unwrap_err().contains("later release"));
        assert_eq!(first_host.field_count, 0);

        let mut this_host = Equation::blank();
        // SAFETY: the struct is as long as it says.
        unsafe { needy().write(&mut this_host) }.unwrap();
        assert!(this_host.check_needs().unwrap_err().contains("later release"));
    }
}
