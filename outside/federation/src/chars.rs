//! Texts on their way to and from C.

use std::ffi::{CStr, CString, c_char};

pub(crate) type Chars = *const c_char;

/// # Safety
/// It is null, or a C string that the library has just given.
pub(crate) unsafe fn text(chars: Chars) -> String {
    match chars.is_null() {
        true => String::new(),
        // SAFETY: the caller's promise.
        false => unsafe { CStr::from_ptr(chars) }.to_string_lossy().into(),
    }
}

pub(crate) fn c(text: &str) -> CString {
    CString::new(text.replace('\0', "")).unwrap_or_default()
}
