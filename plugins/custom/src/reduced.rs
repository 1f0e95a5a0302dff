//! A reduced system, evaluated on whole batches.

use undular_formula::{Formula, Input, Part};
use undular_pde::{
    Batch, Context, Equation, EquationError, Features, Limit, PluginError, Signature, Structure,
};

use crate::algebra::{Expression, Factor};
use crate::coefficients;
use crate::reduce::{MISSED_STEP, System, field_of, own_value};

/// A formula's variables are the time, three axes, the rows of a batch's state, and then the coefficients.
const TIME: usize = 0;
const FIRST_AXIS: usize = 1;
const FIRST_ROW: usize = 4;
/// As many as a formula can have, and enough for most equations. The shorter list is quicker to fill.
const MOST_VARIABLES: usize = 64;
const FEW_VARIABLES: usize = 8;

/// Beyond this degree a polynomial is mostly gaps, which a formula skips.
const MOST_DEGREE: u32 = 5;

/// A failure is looked for in this many of the functions that can fail.
const MOST_NAMED: usize = 64;

/// One row of an output.
enum Row {
    Constant(f64),
    /// In one row of the state, with the highest coefficient first. On the few points of a 1D batch, starting a
    /// formula costs more than this whole sum.
    Polynomial {
        row: usize,
        coefficients: Vec<f64>,
    },
    Varying(Formula),
    /// The same as an earlier row, as the components of a flux often are.
    Copy(usize),
}

/// `state` is the number of rows of the state.
fn as_rows(formulas: Vec<Formula>, state: usize) -> Vec<Row> {
    let mut varying: Vec<(usize, Vec<Part>)> = Vec::new();
    let as_row = |(index, formula): (usize, Formula)| {
        let parts = formula.parts();
        match (formula.as_constant(), varying.iter().find(|(_, known)| *known == parts)) {
            (Some(value), _) => Row::Constant(value),
            (_, Some(&(earlier, _))) => Row::Copy(earlier),
            (None, None) => {
                varying.push((index, parts));
                as_polynomial(&formula, state).unwrap_or(Row::Varying(formula))
            }
        }
    };
    formulas.into_iter().enumerate().map(as_row).collect()
}

/// The formula's Taylor series, if it is a short polynomial in one row of the state and reads nothing else.
fn as_polynomial(formula: &Formula, state: usize) -> Option<Row> {
    let &[variable] = &(0..MOST_VARIABLES).filter(|&variable| formula.uses(variable)).collect::<Vec<_>>()[..]
    else {
        return None;
    };
    let degree = formula.polynomial_degree(&[variable]).filter(|&degree| degree <= MOST_DEGREE)?;
    // The series is about zero, so a product that has a sum in it, as `(u − 300)^3` has, would lose its digits.
    let parts = formula.parts();
    let mut has_sum = Vec::new();
    for part in &parts {
        let (name, operands) =
            if let Part::Call(name, ids) = part { (*name, &ids[..]) } else { ("", &[][..]) };
        let inherits = operands.iter().any(|&id| has_sum[id]);
        if name == "*" && inherits && !operands.iter().any(|&id| matches!(parts[id], Part::Number(_))) {
            return None;
        }
        has_sum.push(inherits || ["+", "-"].contains(&name) && operands.len() == 2);
    }
    let mut derivative = formula.clone();
    let mut factorial = 1.0;
    let mut coefficients = Vec::new();
    for order in 1..=degree + 1 {
        coefficients.insert(0, derivative.value(&[0.0; MOST_VARIABLES]) / factorial);
        derivative = derivative.derivative(variable);
        factorial *= f64::from(order);
    }
    Some(Row::Polynomial { row: variable.checked_sub(FIRST_ROW).filter(|&row| row < state)?, coefficients })
}

pub(crate) struct Reduced {
    signature: Signature,
    description: String,
    features: Features,
    /// For each coefficient that the formulas read, its row among the positions.
    coefficient_rows: Vec<usize>,
    a: Vec<Row>,
    mu: Vec<Row>,
    /// In the orders that [`Equation`] states.
    terms: Vec<Row>,
    derivatives: Vec<Row>,
    densities: Vec<Row>,
    margins: Vec<Row>,
    /// The roots, logarithms and the like within the terms, innermost first, each with its text.
    partial_functions: Vec<(String, Formula)>,
}

impl Reduced {
    pub fn new(name: &str, system: &System, context: &Context) -> Result<Self, PluginError> {
        let slots = 1 + system.dim;
        let rows = system.fields.len() * slots;
        let varying = system.coefficients();
        let coefficient_rows = varying.iter().map(|own| own.row(system.dim)).collect::<Result<Vec<_>, _>>();
        let coefficient_rows = coefficient_rows
            .map_err(|problem| PluginError::at("equations", format!("equations: {problem}")))?;
        // Each expression comes with the index of the field that it belongs to.
        let compile = |(owner, expression): (usize, &Expression)| {
            let count = FIRST_ROW + rows + varying.len();
            let index = |leaf: &Factor| match leaf {
                Factor::Field(derivative) => {
                    let (field, axis) = field_of(*derivative);
                    let field = if field == own_value() { Some(owner) } else { system.index_of(field) };
                    field.map_or(count, |field| FIRST_ROW + field * slots + axis.map_or(0, |axis| 1 + axis))
                }
                Factor::Coefficient(own) => FIRST_ROW + rows + varying.partition_point(|other| other < own),
                Factor::Axis(axis) => FIRST_AXIS + axis,
                _ => TIME,
            };
            expression.compile(count, &index).map_err(|error| {
                let subject = format!("equations: the reduced system of {} fields", system.fields.len());
                PluginError::at("equations", format!("{subject} is too large: {}", error.problem))
            })
        };
        let compile_all =
            |all: Vec<(usize, &Expression)>| all.into_iter().map(compile).collect::<Result<Vec<_>, _>>();
        let zero = Expression::default();
        let inertias = || system.fields.iter().map(|field| field.inertia.as_ref());
        let a = compile_all(inertias().map(|own| own.map_or(&zero, |own| &own.a)).enumerate().collect())?;
        let mu = compile_all(inertias().map(|own| own.map_or(&zero, |own| &own.mu)).enumerate().collect())?;
        let terms = system.fields.iter().flat_map(|field| field.terms()).enumerate();
        let terms = compile_all(terms.map(|(row, term)| (row / slots, term)).collect())?;
        let densities =
            compile_all(system.integrals.iter().map(|integral| (0, &integral.density)).collect())?;
        let margins = compile_all(system.margin.iter().map(|margin| (0, margin)).collect())?;
        let mut features = coefficients::features(&varying, context);
        features.limits.extend(system.margin.iter().map(|_| Limit::doubtful(MISSED_STEP)));
        let mut partial_functions = Vec::new();
        for part in
            system.fields.iter().flat_map(|field| field.terms()).flat_map(Expression::partial_functions)
        {
            let text = part.text(&|derivative| derivative.name(&system.stems));
            if partial_functions.len() < MOST_NAMED
                && partial_functions.iter().all(|(known, _)| *known != text)
            {
                partial_functions.push((text, compile((0, &part))?));
            }
        }
        let derivatives =
            (0..rows).flat_map(|row| terms.iter().map(move |term| term.derivative(FIRST_ROW + row)));

        let mut structure = structure(&terms, slots, varying.len());
        structure.coefficients_vary = a.iter().chain(&mu).any(|formula| formula.as_constant().is_none());
        structure.constraints = system.constraints();
        structure.second_order =
            system.fields.iter().any(|field| field.inertia.is_some() && field.meaning.time > 0);
        let fields = system.fields.iter().map(|field| field.meaning.name(&system.stems)).collect();
        Ok(Self {
            signature: Signature {
                name: name.into(),
                dim: system.dim,
                fields,
                invariants: system.invariants(),
                structure,
            },
            description: system.description(),
            features,
            coefficient_rows,
            partial_functions,
            derivatives: as_rows(derivatives.collect(), rows),
            a: as_rows(a, rows),
            mu: as_rows(mu, rows),
            terms: as_rows(terms, rows),
            densities: as_rows(densities, rows),
            margins: as_rows(margins, rows),
        })
    }

    fn variable_count(&self) -> usize {
        FIRST_ROW + self.terms.len() + self.coefficient_rows.len()
    }

    fn evaluate(&self, rows: &[Row], batch: &Batch<'_>, out: &mut [f64]) {
        if self.variable_count() <= FEW_VARIABLES {
            self.evaluate_with::<FEW_VARIABLES>(rows, batch, out);
        } else {
            self.evaluate_with::<MOST_VARIABLES>(rows, batch, out);
        }
    }

    fn evaluate_with<const N: usize>(&self, rows: &[Row], batch: &Batch<'_>, out: &mut [f64]) {
        if batch.len == 0 {
            return;
        }
        let mut inputs = [Input::Scalar(0.0); N];
        inputs[TIME] = Input::Scalar(batch.t);
        for (first, given, count) in
            [(FIRST_AXIS, batch.x, self.signature.dim), (FIRST_ROW, batch.state, self.terms.len())]
        {
            for (input, row) in inputs[first..first + count].iter_mut().zip(given.chunks_exact(batch.len)) {
                *input = Input::Row(row);
            }
        }
        for (input, row) in inputs[FIRST_ROW + self.terms.len()..].iter_mut().zip(&self.coefficient_rows) {
            *input = Input::Row(&batch.x[row * batch.len..][..batch.len]);
        }
        for (index, row) in rows.iter().enumerate() {
            let points = index * batch.len..(index + 1) * batch.len;
            match row {
                Row::Constant(value) => out[points].fill(*value),
                Row::Varying(formula) => formula.evaluate(&inputs[..self.variable_count()], &mut out[points]),
                Row::Polynomial { row, coefficients } => {
                    // Horner's rule.
                    let out = &mut out[points];
                    out.fill(coefficients[0]);
                    for coefficient in &coefficients[1..] {
                        let values = &batch.state[row * batch.len..];
                        out.iter_mut().zip(values).for_each(|(sum, value)| *sum = *sum * value + coefficient);
                    }
                }
                Row::Copy(earlier) => {
                    out.copy_within(earlier * batch.len..(earlier + 1) * batch.len, points.start)
                }
            }
        }
    }
}

/// What the terms, `[field][slot]`, depend on.
fn structure(terms: &[Formula], slots: usize, coefficients: usize) -> Structure {
    let uses = |variable: usize| terms.iter().any(|term| term.uses(variable));
    let state: Vec<usize> = (FIRST_ROW..FIRST_ROW + terms.len()).collect();
    let mut structure = Structure::default();
    structure.reads_gradient =
        (0..terms.len()).any(|row| !row.is_multiple_of(slots) && uses(FIRST_ROW + row));
    structure.reads_position =
        (FIRST_AXIS..FIRST_ROW).chain((FIRST_ROW + terms.len()..).take(coefficients)).any(uses);
    structure.reads_time = uses(TIME);
    structure.has_source = terms.iter().step_by(slots).any(|source| source.as_constant() != Some(0.0));
    let degree = terms.iter().try_fold(0, |highest, term| Some(term.polynomial_degree(&state)?.max(highest)));
    structure.polynomial_degree = degree.filter(|_| !structure.reads_position);
    structure
}

impl Equation for Reduced {
    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn coefficients(&self, x: &[f64], a: &mut [f64], mu: &mut [f64]) -> Result<(), EquationError> {
        let batch =
            Batch { len: x.len() / self.features.position_rows(self.signature.dim), t: 0.0, x, state: &[] };
        self.evaluate(&self.a, &batch, a);
        self.evaluate(&self.mu, &batch, mu);
        Ok(())
    }

    fn terms(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        self.evaluate(&self.terms, batch, out);
        crate::explain_failure(&self.signature, batch, out, || {
            let is_undefined = |(_, formula): &&(String, Formula)| {
                let mut value = [0.0];
                self.evaluate(&[Row::Varying(formula.clone())], batch, &mut value);
                !value[0].is_finite()
            };
            self.partial_functions.iter().find(is_undefined).map(|(text, _)| text.clone())
        })
    }

    fn derivatives(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        self.evaluate(&self.derivatives, batch, out);
        Ok(())
    }

    fn densities(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        self.evaluate(&self.densities, batch, out);
        Ok(())
    }

    fn margins(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        self.evaluate(&self.margins, batch, out);
        Ok(())
    }

    fn description(&self) -> &str {
        &self.description
    }

    fn features(&self) -> &Features {
        &self.features
    }
}
