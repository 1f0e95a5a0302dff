//! The library's side of the C interface.
//!
//! The entry point is defined here, once, and offers whatever the library registered. So plugins
//! define no symbol of their own, and any number of them link into one program. No panic reaches the
//! boundary, since [`Plugin`] and its equations catch them.

use std::cell::RefCell;
use std::ffi::{c_char, c_void};
use std::ptr::null;
use std::slice::from_raw_parts_mut;
use std::sync::{Arc, OnceLock};

use super::{Status, Strings, items, text};
use crate::guard::catch;
use crate::{
    Batch, Context, Equation, EquationError, Invariant, Limit, Parameters, Plugin, PluginError, Registry, abi,
};

struct Table(abi::Plugin);

// SAFETY: a table points only to leaked data that nothing changes, and `Plugin` is `Send + Sync`.
unsafe impl Send for Table {}
// SAFETY: as above.
unsafe impl Sync for Table {}

thread_local! {
    /// This thread's last error and its key.
    static FAILURE: RefCell<Strings> = RefCell::default();
}

fn fail(message: &str) -> Status {
    FAILURE.with_borrow_mut(|strings| {
        *strings = Strings::default();
        strings.add(message)
    })
}

fn status(result: Result<(), EquationError>) -> Status {
    result.map_or_else(|error| fail(&error.problem), |()| null())
}

fn table(plugin: &Plugin) -> Table {
    let strings = Box::leak(Box::<Strings>::default());
    let parameters = plugin.parameters.iter().map(|parameter| abi::Parameter {
        name: strings.add(&parameter.name),
        default_json: strings.add(&parameter.default.to_string()),
        help: strings.add(&parameter.help),
    });
    let may_vary: Vec<u32> = plugin.parameters.iter().map(|parameter| parameter.may_vary.into()).collect();
    Table(abi::Plugin {
        abi_version: abi::VERSION,
        size: size_of::<abi::Plugin>() as u32,
        parameters: parameters.collect::<Vec<_>>().leak().as_ptr(),
        parameter_count: plugin.parameters.len(),
        name: strings.add(&plugin.name),
        about: strings.add(&plugin.about),
        default_case: strings.add(&plugin.case),
        context: Box::into_raw(Box::new(plugin.clone())).cast(),
        create: Some(create),
        may_vary: may_vary.leak().as_ptr(),
        works_in_3d: plugin.works_in_3d.into(),
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn undular_plugin(index: usize, error: *mut Status) -> *const abi::Plugin {
    static TABLES: OnceLock<Result<Vec<Table>, PluginError>> = OnceLock::new();
    let tables = TABLES.get_or_init(|| {
        if cfg!(panic = "abort") {
            return Err(PluginError::new(
                "it was built with panic = \"abort\", so a panic would end the program",
            ));
        }
        Ok(Registry::linked()?.plugins().map(table).collect())
    });
    match tables {
        Ok(tables) => tables.get(index).map_or(null(), |table| &table.0),
        Err(problem) => {
            // SAFETY: the host passes a place for the message.
            unsafe { *error = fail(&problem.message) };
            null()
        }
    }
}

/// What `data` points to.
struct Instance {
    equation: Arc<dyn Equation>,
    fields: Vec<*const c_char>,
    invariants: Vec<abi::Invariant>,
    limits: Vec<abi::Limit>,
    treatment: Option<Vec<u32>>,
    description: *const c_char,
    _strings: Strings,
}

impl Instance {
    fn new(equation: Arc<dyn Equation>) -> Self {
        let signature = equation.signature();
        let mut strings = Strings::default();
        let fields = signature.fields.iter().map(|field| strings.add(field)).collect();
        let to_c = |invariant: &Invariant| abi::Invariant {
            name: strings.add(&invariant.name),
            conserved: invariant.conserved.into(),
        };
        let invariants = signature.invariants.iter().map(to_c).collect();
        let description = strings.add(equation.description());
        let to_c =
            |limit: &Limit| abi::Limit { event: strings.add(&limit.event), is_fatal: limit.is_fatal.into() };
        let limits = equation.features().limits.iter().map(to_c).collect();
        let declared = equation.features().treatment.as_ref();
        let treatment = declared.map(|treatment| abi::treatment_flags(treatment, signature.fields.len()));
        Self { equation, fields, invariants, limits, treatment, description, _strings: strings }
    }

    /// The table that leads to this instance, which lives until `destroy` is given its `data`.
    fn into_table(self) -> abi::Equation {
        let structure = self.equation.signature().structure;
        let features = self.equation.features();
        abi::Equation {
            size: size_of::<abi::Equation>(),
            fields: self.fields.as_ptr(),
            field_count: self.fields.len(),
            invariants: self.invariants.as_ptr(),
            invariant_count: self.invariants.len(),
            promises: abi::promises(&structure),
            polynomial_degree: structure.polynomial_degree.unwrap_or(0),
            coefficients: Some(coefficients),
            terms: Some(evaluate::<TERMS>),
            derivatives: Some(evaluate::<DERIVATIVES>),
            densities: Some(evaluate::<DENSITIES>),
            destroy: Some(destroy),
            needs: abi::needs(&structure, features),
            constraint_count: structure.constraints,
            description: self.description,
            derivatives_read: features.derivatives_read.as_ptr(),
            vectors: features.vectors.as_ptr(),
            vector_count: features.vectors.len(),
            limits: self.limits.as_ptr(),
            limit_count: self.limits.len(),
            margins: Some(evaluate::<MARGINS>),
            treatment: self.treatment.as_ref().map_or(null(), Vec::as_ptr),
            safe_degree: features.treatment.as_ref().and_then(|treatment| treatment.safe_degree).unwrap_or(0),
            data: Box::into_raw(Box::new(self)).cast(),
        }
    }
}

/// Builds the equation that a request asks for.
///
/// # Safety
/// The request keeps to the header of some release.
unsafe fn build(plugin: &Plugin, request: *const abi::Request) -> Result<Arc<dyn Equation>, PluginError> {
    // SAFETY: the caller's promise.
    let request = unsafe { abi::Request::read(request) }.map_err(PluginError::new)?;
    let mut parameters = Parameters::new();
    let mut context = Context::new(request.dim);
    context.varying = request.varying_count;
    context.has_walls = request.has_walls != 0;
    // SAFETY: the arrays have the stated lengths, and hold C strings.
    unsafe {
        for value in items(request.parameters, request.parameter_count) {
            let parsed = serde_json::from_str(&text(value.json));
            parameters.insert(text(value.name), parsed.map_err(|error| PluginError::new(error.to_string()))?);
        }
        for value in items(request.constants, request.constant_count) {
            context.constants.insert(text(value.name), value.number);
        }
    }
    plugin.build_unnamed(&parameters, &context)
}

unsafe extern "C" fn create(
    plugin: *const c_void,
    request: *const abi::Request,
    out: *mut abi::Equation,
    key: *mut *const c_char,
) -> Status {
    // SAFETY: `plugin` is the context that `table` leaked, and the host keeps to the header.
    let equation = match unsafe { build(&*plugin.cast::<Plugin>(), request) } {
        Ok(equation) => equation,
        Err(error) => {
            let message = fail(&error.message);
            let at_fault =
                error.key.map_or(null(), |key| FAILURE.with_borrow_mut(|strings| strings.add(&key)));
            // SAFETY: the host passes a place for the key.
            unsafe { *key = at_fault };
            return message;
        }
    };
    let table = Instance::new(equation).into_table();
    let data = table.data;
    // SAFETY: the host's struct is as large as it says.
    if let Err(problem) = unsafe { table.write(out) } {
        // SAFETY: the host never got the instance, so nothing else refers to it.
        unsafe { destroy(data) };
        return fail(&problem);
    }
    null()
}

unsafe extern "C" fn destroy(data: *mut c_void) {
    // SAFETY: `create` boxed it, and the host destroys it once.
    let instance = unsafe { Box::from_raw(data.cast::<Instance>()) };
    // There is nobody to tell of a panic in the author's `drop`.
    let _ = catch(|| drop(instance));
}

unsafe extern "C" fn coefficients(
    data: *const c_void,
    len: usize,
    x: *const f64,
    a: *mut f64,
    mu: *mut f64,
) -> Status {
    // SAFETY: `data` is a live instance, and the arrays are distinct and have the header's shapes.
    unsafe {
        let equation = &(*data.cast::<Instance>()).equation;
        let (dim, count) = (equation.signature().dim, equation.signature().fields.len() * len);
        status(equation.coefficients(
            items(x, equation.features().position_rows(dim) * len),
            from_raw_parts_mut(a, count),
            from_raw_parts_mut(mu, count),
        ))
    }
}

const TERMS: u8 = 0;
const DERIVATIVES: u8 = 1;
const DENSITIES: u8 = 2;
const MARGINS: u8 = 3;

unsafe extern "C" fn evaluate<const WHAT: u8>(
    data: *const c_void,
    batch: *const abi::Batch,
    out: *mut f64,
) -> Status {
    // SAFETY: `data` is a live instance, and the arrays are distinct and have the header's shapes.
    unsafe {
        let (equation, &abi::Batch { len, t, x, state }) = (&(*data.cast::<Instance>()).equation, &*batch);
        let signature = equation.signature();
        let rows = signature.fields.len() * (1 + signature.dim);
        let features = equation.features();
        let x = items(x, features.position_rows(signature.dim) * len);
        let batch = Batch { len, t, x, state: items(state, rows * len) };
        status(match WHAT {
            TERMS => equation.terms(&batch, from_raw_parts_mut(out, rows * len)),
            DERIVATIVES => equation.derivatives(&batch, from_raw_parts_mut(out, rows * rows * len)),
            MARGINS => equation.margins(&batch, from_raw_parts_mut(out, features.limits.len() * len)),
            _ => equation.densities(&batch, from_raw_parts_mut(out, signature.invariants.len() * len)),
        })
    }
}
