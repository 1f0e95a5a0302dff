//! The C interface between a host and a shared library. `include/undular_plugin.h` is its
//! specification, and documents every item here. Authors who write Rust never need it.
#![allow(missing_docs, unsafe_code)]

mod export;
mod growth;

use std::ffi::{CStr, c_char, c_void};

use crate::{Context, Features, Structure, Treatment};

pub const VERSION: u32 = 1;

/// The text of `undular_plugin.h`.
pub const HEADER: &str = include_str!("../../include/undular_plugin.h");

const IGNORES_GRADIENT: u32 = 1;
const IGNORES_POSITION: u32 = 2;
const NO_SOURCE: u32 = 4;
const CONSTANT_COEFFICIENTS: u32 = 8;
const POLYNOMIAL: u32 = 16;
const IGNORES_TIME: u32 = 32;

const NEEDS_CONSTRAINTS: u64 = 1;
const NEEDS_SECOND_ORDER: u64 = 2;
const NEEDS_MATERIAL_RATES: u64 = 4;
const NEEDS_LIMITS: u64 = 8;

const FILTERED: u32 = 1;
const CARRIED: u32 = 2;
const KEEPS_ENVELOPE: u32 = 4;

/// Null, or what went wrong.
pub type Status = *const c_char;

pub type Entry = unsafe extern "C" fn(usize, *mut Status) -> *const Plugin;
pub type Create =
    unsafe extern "C" fn(*const c_void, *const Request, *mut Equation, *mut *const c_char) -> Status;
pub type Coefficients = unsafe extern "C" fn(*const c_void, usize, *const f64, *mut f64, *mut f64) -> Status;
pub type Evaluate = unsafe extern "C" fn(*const c_void, *const Batch, *mut f64) -> Status;

#[repr(C)]
pub struct Parameter {
    pub name: *const c_char,
    pub default_json: *const c_char,
    pub help: *const c_char,
}

#[repr(C)]
pub struct Value {
    pub name: *const c_char,
    pub json: *const c_char,
    pub number: f64,
}

#[repr(C)]
#[non_exhaustive]
pub struct Request {
    pub size: usize,
    pub dim: usize,
    pub parameters: *const Value,
    pub parameter_count: usize,
    pub constants: *const Value,
    pub constant_count: usize,
    pub varying_count: usize,
    pub has_walls: usize,
}

#[repr(C)]
pub struct Batch {
    pub len: usize,
    pub t: f64,
    pub x: *const f64,
    pub state: *const f64,
}

#[repr(C)]
pub struct Invariant {
    pub name: *const c_char,
    pub conserved: u32,
}

#[repr(C)]
#[non_exhaustive]
pub struct Limit {
    pub event: *const c_char,
    pub is_fatal: u32,
}

#[repr(C)]
#[derive(Default)]
#[non_exhaustive]
pub struct Equation {
    pub size: usize,
    pub data: *mut c_void,
    pub fields: *const *const c_char,
    pub field_count: usize,
    pub invariants: *const Invariant,
    pub invariant_count: usize,
    pub promises: u32,
    pub polynomial_degree: u32,
    pub coefficients: Option<Coefficients>,
    pub terms: Option<Evaluate>,
    pub derivatives: Option<Evaluate>,
    pub densities: Option<Evaluate>,
    pub destroy: Option<unsafe extern "C" fn(*mut c_void)>,
    pub needs: u64,
    pub constraint_count: usize,
    pub description: *const c_char,
    pub derivatives_read: *const usize,
    pub vectors: *const usize,
    pub vector_count: usize,
    pub limits: *const Limit,
    pub limit_count: usize,
    pub margins: Option<Evaluate>,
    pub treatment: *const u32,
    pub safe_degree: usize,
}

#[repr(C)]
#[non_exhaustive]
pub struct Plugin {
    pub abi_version: u32,
    pub size: u32,
    pub name: *const c_char,
    pub about: *const c_char,
    pub default_case: *const c_char,
    pub parameters: *const Parameter,
    pub parameter_count: usize,
    pub context: *const c_void,
    pub create: Option<Create>,
    pub may_vary: *const u32,
    pub works_in_3d: usize,
}

impl Request {
    pub fn new(dim: usize, parameters: &[Value], constants: &[Value]) -> Self {
        Self {
            size: size_of::<Self>(),
            dim,
            parameters: parameters.as_ptr(),
            parameter_count: parameters.len(),
            constants: constants.as_ptr(),
            constant_count: constants.len(),
            varying_count: 0,
            has_walls: 0,
        }
    }

    /// The same with the rest of what a context holds.
    pub fn within(self, context: &Context) -> Self {
        Self { varying_count: context.varying, has_walls: context.has_walls.into(), ..self }
    }
}

impl Equation {
    /// What the promises and the needs say.
    pub fn structure(&self) -> Structure {
        Structure {
            reads_gradient: self.promises & IGNORES_GRADIENT == 0,
            reads_position: self.promises & IGNORES_POSITION == 0,
            reads_time: self.promises & IGNORES_TIME == 0,
            has_source: self.promises & NO_SOURCE == 0,
            coefficients_vary: self.promises & CONSTANT_COEFFICIENTS == 0,
            polynomial_degree: (self.promises & POLYNOMIAL != 0).then_some(self.polynomial_degree),
            constraints: if self.needs & NEEDS_CONSTRAINTS == 0 { 0 } else { self.constraint_count },
            second_order: self.needs & NEEDS_SECOND_ORDER != 0,
        }
    }

    /// What the table says beyond that, for a request in which so many parameters vary.
    ///
    /// # Safety
    /// The table's arrays and strings are as the header says.
    pub unsafe fn features(&self, varying: usize) -> Features {
        // SAFETY: the caller's promise.
        unsafe {
            let limit =
                |limit: &Limit| crate::Limit { event: text(limit.event), is_fatal: limit.is_fatal != 0 };
            Features {
                derivatives_read: items(self.derivatives_read, varying).to_vec(),
                vectors: items(self.vectors, self.vector_count).to_vec(),
                material_rates: self.needs & NEEDS_MATERIAL_RATES != 0,
                limits: items(self.limits, self.limit_count).iter().map(limit).collect(),
                treatment: (!self.treatment.is_null())
                    .then(|| treatment(items(self.treatment, self.field_count), self.safe_degree)),
            }
        }
    }
}

/// The treatment that each field's flags state.
fn treatment(flags: &[u32], safe_degree: usize) -> Treatment {
    let fields_with = |flag: u32| (0..flags.len()).filter(|&field| flags[field] & flag != 0).collect();
    Treatment {
        filtered: fields_with(FILTERED),
        carried: fields_with(CARRIED),
        safe_degree: (safe_degree > 0).then_some(safe_degree),
        keeps_envelope: flags.first().is_some_and(|first| first & KEEPS_ENVELOPE != 0),
    }
}

/// The inverse of that, for so many fields.
fn treatment_flags(treatment: &Treatment, fields: usize) -> Vec<u32> {
    let of_field = |field: usize| {
        u32::from(treatment.filtered.contains(&field)) * FILTERED
            + u32::from(treatment.carried.contains(&field)) * CARRIED
            + u32::from(treatment.keeps_envelope && field == 0) * KEEPS_ENVELOPE
    };
    (0..fields).map(of_field).collect()
}

fn promises(structure: &Structure) -> u32 {
    [
        (!structure.reads_gradient, IGNORES_GRADIENT),
        (!structure.reads_position, IGNORES_POSITION),
        (!structure.reads_time, IGNORES_TIME),
        (!structure.has_source, NO_SOURCE),
        (!structure.coefficients_vary, CONSTANT_COEFFICIENTS),
        (structure.polynomial_degree.is_some(), POLYNOMIAL),
    ]
    .into_iter()
    .filter_map(|(holds, bit)| holds.then_some(bit))
    .sum()
}

fn needs(structure: &Structure, features: &Features) -> u64 {
    u64::from(structure.constraints > 0) * NEEDS_CONSTRAINTS
        + u64::from(structure.second_order) * NEEDS_SECOND_ORDER
        + u64::from(features.material_rates) * NEEDS_MATERIAL_RATES
        + u64::from(features.limits.iter().any(|limit| limit.is_fatal)) * NEEDS_LIMITS
}

/// Owns the strings that a table points to.
#[derive(Default)]
pub struct Strings(Vec<Vec<u8>>);

impl Strings {
    /// A C string that lives as long as `self`. It ends at the first NUL in `text`, if there is one.
    pub fn add(&mut self, text: &str) -> *const c_char {
        let bytes = [text.as_bytes(), &[0]].concat();
        let pointer = bytes.as_ptr().cast();
        self.0.push(bytes);
        pointer
    }
}

/// A copy of a C string. Null gives an empty one.
///
/// # Safety
/// `pointer` is null or points to bytes that end in NUL.
pub unsafe fn text(pointer: *const c_char) -> String {
    if pointer.is_null() {
        return String::new();
    }
    // SAFETY: the caller's promise.
    unsafe { CStr::from_ptr(pointer) }.to_string_lossy().into_owned()
}

/// A C array. Null gives an empty one.
///
/// # Safety
/// `pointer` is null or points to `len` items that stay unchanged for `'a`.
pub unsafe fn items<'a, T>(pointer: *const T, len: usize) -> &'a [T] {
    // SAFETY: the caller's promise.
    if pointer.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(pointer, len) } }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_treatment_crosses_the_interface_whole_and_none_stays_none() {
        let declared =
            Treatment { filtered: vec![0, 2], carried: vec![2], safe_degree: Some(3), keeps_envelope: true };
        let flags = treatment_flags(&declared, 4);
        let table =
            Equation { field_count: 4, treatment: flags.as_ptr(), safe_degree: 3, ..Equation::blank() };
        // SAFETY: the only array is that of the flags, which has one for each field.
        let (read, of_earlier_release) = unsafe { (table.features(0), Equation::blank().features(0)) };
        assert_eq!((read.treatment, of_earlier_release.treatment), (Some(declared), None));
    }
}
