//! Typed equations against their reduced systems, point by point.

use std::sync::Arc;

use fastrand::Rng;
use undular_formula::{Constants, Formula};
use undular_pde::{Batch, Context, Derivative, Equation, PluginError};

use crate::registry;

const VARIABLES: [&str; 3] = ["x", "y", "t"];
const SOLUTION: &str =
    "1.5 + 0.6 * sin(0.9 * x + 0.7 * y - 1.1 * t) + 0.3 * cos(0.4 * x - 1.2 * y + 0.5 * t)";
const PLACE: [f64; 3] = [0.3, 0.8, 0.45];

fn reduced(equations: &[&str], fields: &[&str], dim: usize) -> Result<Arc<dyn Equation>, PluginError> {
    let parameters = serde_json::json!({ "equations": equations, "fields": fields });
    registry().find("custom").unwrap().build(parameters.as_object().unwrap(), &Context::new(dim))
}

/// A derivative of [`SOLUTION`], by its name.
fn exact(name: &str, dim: usize, place: [f64; 3]) -> f64 {
    fn value(formula: &Formula, laplacians: usize, dim: usize, place: &[f64]) -> f64 {
        let of_axis = |axis| value(&formula.derivative(axis).derivative(axis), laplacians - 1, dim, place);
        if laplacians == 0 { formula.value(place) } else { (0..dim).map(of_axis).sum() }
    }
    let derivative = Derivative::parse(name, &["u".into()], dim).unwrap_or_default();
    let counts = [derivative.space[0], derivative.space[1], derivative.time];
    let steps = (0..3).flat_map(|variable| std::iter::repeat_n(variable, counts[variable]));
    let solution = Formula::parse(SOLUTION, &VARIABLES, &Constants::new()).unwrap();
    value(
        &steps.fold(solution, |formula, variable| formula.derivative(variable)),
        derivative.laplacians,
        dim,
        &place,
    )
}

/// An expression without `dx(...)`, at the solution.
fn typed_value(text: &str, dim: usize) -> f64 {
    let mut names: Vec<&str> =
        text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| word.starts_with('u')).collect();
    let mut values: Vec<f64> = names.iter().map(|name| exact(name, dim, PLACE)).collect();
    names.extend(VARIABLES);
    values.extend(PLACE);
    Formula::parse(text, &names, &Constants::new()).unwrap().value(&values)
}

/// A difference of fourth order.
fn slope(function: &dyn Fn(f64) -> f64, x: f64) -> f64 {
    let across = |step: f64| (function(x + step) - function(x - step)) / (2.0 * step);
    (4.0 * across(5e-4) - across(1e-3)) / 3.0
}

/// A function that is kept whole on a line, at the solution. Its field w has the source `f(u) − w`.
fn whole(equation: &dyn Equation, field: usize, place: [f64; 3]) -> f64 {
    let mut state = vec![0.0; 2 * equation.signature().fields.len()];
    let mut terms = state.clone();
    state[0] = exact("u", 1, place);
    equation.terms(&Batch { len: 1, t: place[2], x: &place[..1], state: &state }, &mut terms).unwrap();
    terms[2 * field]
}

/// `a u_t − ∇·(μ ∇u_t) + ∇·F − S` of each field at the solution, with the divergence by differences.
fn residuals(equation: &dyn Equation) -> Vec<f64> {
    let signature = equation.signature();
    let (dim, names) = (signature.dim, &signature.fields);
    let further = |name: &str, letters: &str| {
        format!("{name}{}{letters}", if name == "u" || name.ends_with("_u") { "_" } else { "" })
    };
    let slots = &["", "x", "y"][..=dim];
    // By field: `a u_t − S`, and then `F − μ ∇u_t`.
    let balance = |place: [f64; 3]| -> Vec<f64> {
        let slot = |name: &str, letter: &str| {
            if let Some(field) = names.iter().position(|own| own == name && name.starts_with("whole")) {
                let value = |x| whole(equation, field, [x, place[1], place[2]]);
                // It is a constraint, so its rates do not count.
                return if letter == "x" { slope(&value, place[0]) } else { value(place[0]) };
            }
            exact(&if letter.is_empty() { name.into() } else { further(name, letter) }, dim, place)
        };
        let state: Vec<f64> =
            names.iter().flat_map(|name| slots.iter().map(|letter| slot(name, letter))).collect();
        let mut terms = vec![0.0; state.len()];
        let [mut a, mut mu] = [(); 2].map(|()| vec![0.0; names.len()]);
        equation.terms(&Batch { len: 1, t: place[2], x: &place[..dim], state: &state }, &mut terms).unwrap();
        equation.coefficients(&place[..dim], &mut a, &mut mu).unwrap();
        let of_row = |(row, term): (usize, &f64)| {
            let field = row / slots.len();
            let rate = slot(&names[field], &format!("{}t", slots[row % slots.len()]));
            if row.is_multiple_of(slots.len()) { a[field] * rate - term } else { term - mu[field] * rate }
        };
        terms.iter().enumerate().map(of_row).collect()
    };
    const STEP: f64 = 1e-5;
    let slope = |field: usize, axis: usize| {
        let [ahead, behind] = [STEP, -STEP].map(|step| {
            let mut place = PLACE;
            place[axis] += step;
            balance(place)[field * slots.len() + 1 + axis]
        });
        (ahead - behind) / (2.0 * STEP)
    };
    let of_field = |field: usize| {
        balance(PLACE)[field * slots.len()] + (0..dim).map(|axis| slope(field, axis)).sum::<f64>()
    };
    (0..names.len()).map(of_field).collect()
}

/// One field's equation must be the typed one, and all others must hold for any function.
#[track_caller]
fn assert_reduces_to(typed: &str, expanded: &str, dim: usize) {
    let equation =
        reduced(&[&format!("{typed} = 0")], &["u"], dim).unwrap_or_else(|error| panic!("{typed}: {error}"));
    let expected = typed_value(expanded, dim);
    let found: Vec<f64> =
        residuals(&*equation).into_iter().filter(|residual| residual.abs() > 1e-6).collect();
    assert!(
        found.len() == 1 && (found[0] - expected).abs() < 1e-6 * (1.0 + expected.abs()),
        "{typed}: {found:?} for {expected}\n{}",
        equation.description()
    );
}

#[test]
fn random_equations_keep_their_meaning() {
    let mut rng = Rng::with_seed(13);
    let coefficients = [
        "1",
        "u",
        "u^2",
        "u_x",
        "(1 + x^2)",
        "t",
        "sin(u)",
        "u^1.5",
        "1 / (2 + u)",
        "abs(u)",
        "exp(x * u)",
        "u_xx",
    ];
    let rates = [
        "u_t",
        "u_t - u_xxt",
        "(2 + x) * u_t - u_xxt",
        "u_t + u_xxxxt",
        "u_t - u * u_xxt",
        "u_tt - u_xxtt",
        "u_tt + u * u_t + u_xxxxtt",
    ];
    for trial in 0..300 {
        let dim = 1 + trial % 2;
        let mut text = rates[rng.usize(..rates.len())].to_owned();
        for _ in 0..rng.usize(1..4) {
            let letters: String = (0..rng.usize(1..=5)).map(|_| ['x', 'y'][rng.usize(..dim)]).collect();
            text += &format!(
                " + {:.2} * {} * u_{letters}",
                0.1 + rng.f64(),
                coefficients[rng.usize(..coefficients.len())]
            );
        }
        assert_reduces_to(&text, &text, dim);
    }
}

/// A random expression of u, as it is typed, and with the solution written in its place.
fn random_expression(rng: &mut Rng, depth: usize) -> [String; 2] {
    const LEAVES: [&str; 6] = ["u", "u", "x", "t", "0.7", "(u - 1.2)"];
    const SHAPES: [&str; 16] = [
        "(A + B)",
        "(A - 2*B)",
        "A*B",
        "A*B",
        "A/(2 + (B)^2)",
        "(A)^2",
        "(A)^5",
        "sin(A)",
        "tanh(A)",
        "sqrt(1 + (A)^2)",
        "log(2 + cos(A))",
        "besselj(1, A)",
        "cn(A, 0.6)",
        "exp(-(A)^2)",
        "if(u > 1, (u - 1)^3*A, 0)",
        "max(u, 0.1)^3*A",
    ];
    if depth == 0 {
        let leaf = LEAVES[rng.usize(..LEAVES.len())];
        return [leaf.into(), leaf.replace('u', &format!("({SOLUTION})"))];
    }
    let shape = SHAPES[rng.usize(..SHAPES.len())];
    let [a, b] = [depth - 1, rng.usize(..depth)].map(|depth| random_expression(rng, depth));
    let shapes = [shape.into(), shape.replace('u', &format!("({SOLUTION})"))];
    [0, 1].map(|form| shapes[form].replace('A', &a[form]).replace('B', &b[form]))
}

#[test]
fn derivatives_of_random_expressions_match_finite_differences() {
    let mut rng = Rng::with_seed(26);
    for _ in 0..300 {
        let [[f, known_f], [g, known_g]] = [2, 2].map(|depth| random_expression(&mut rng, depth));
        let [f_at, g_at] = [known_f, known_g].map(|text| {
            let formula = Formula::parse(&text, &VARIABLES, &Constants::new()).unwrap();
            move |x: f64| formula.value(&[x, PLACE[1], PLACE[2]])
        });
        let x = PLACE[0];
        let (term, expected) = match rng.usize(..4) {
            0 => (format!("dx(dx({f}))*({g})"), slope(&|x| slope(&f_at, x), x) * g_at(x)),
            1 => (format!("dx(({g})*dx({f}))"), slope(&|x| g_at(x) * slope(&f_at, x), x)),
            2 => {
                (format!("({f})*u_x + dx({g})^2"), f_at(x) * exact("u_x", 1, PLACE) + slope(&g_at, x).powi(2))
            }
            _ => (format!("({f})*u_xxx + {g}"), f_at(x) * exact("u_xxx", 1, PLACE) + g_at(x)),
        };
        let equation = reduced(&[&format!("u_t + {term} = 0")], &["u"], 1)
            .unwrap_or_else(|error| panic!("{term}: {error}"));
        let found = residuals(&*equation)[0] - exact("u_t", 1, PLACE);
        assert!((found - expected).abs() < 1e-5 * (1.0 + expected.abs()), "{term}: {found} for {expected}");
    }
}

#[test]
fn a_switch_on_a_field_is_kept_whole_or_refused_unless_it_joins_its_branches() {
    for (text, fields) in [
        ("u_t = dx(dx(u + sign(u)))", "u whole1"),
        ("u_t = lap(if(u > 1, 2*u, u))", "u whole1"),
        ("u_t = lap(if(abs(u - 3e8) < 1e6, u, 0) + floor(u))", "u whole1"),
        ("u_t = lap(u + 1e-3*((u - 300)/0.5 > 1))", "u whole1"),
        ("u_t - u_xxt = lap(u - 0.5*tanh(u/0.1))", "u whole1"),
        ("u_t - u_xxt = lap(u - 0.5*u/sqrt(u^2 + 1e-4))", "u whole1"),
        ("u_t - u_xxt = u_xx - dx(dx(erf(u/1e-3)))", "u whole1"),
        ("u_t = lap(u^2*tanh((u - 3e4)/50))", "u whole1"),
        ("u_t = lap(u + max(-1, min(1, u/1e-3)))", "u whole1"),
        // These jump without a switch.
        ("u_t = lap(u + u/abs(u))", "u whole1"),
        ("u_t = lap(u + u^2*sqrt((u - 2)^2)/(u - 2))", "u whole1"),
        ("u_t = lap(u - atan(1/(u - 1)))", "u whole1"),
        ("u_t = lap(u/(1 + u) + u/sqrt(abs(u)) + exp(1/u) + 1/sqrt(u))", "u"),
        // By parts this would lose the jump of its coefficient.
        ("u_t = if(u > 0, 1, 2)*u_xx", "u u_xx"),
        ("u_t - u_xxt = lap(u - 0.5*tanh(u) + u^3)", "u"),
        ("u_t = lap(if(u > 1, u^2 - 2*u + 1, 0) + sign(u)*abs(u)^1.5 + max(u, 0))", "u"),
        ("u_t = lap(if((u - 3e8)/1e6 > 0.3, (u - 3e8)/1e6, 0.3))", "u"),
        ("u_t + dx(sign(u)) = u_xx", "u"),
    ] {
        assert_eq!(reduced(&[text], &["u"], 1).unwrap().signature().fields.join(" "), fields, "{text}");
    }
    for text in [
        "dt(u + sign(u)) = u_xx",
        "dt(u + u/abs(u)) = u_xx",
        "u_t = lap(u*x/abs(x))",
        "u_t = lap(u + sign(u_t))",
        "u_t = dx(lap(abs(u)))",
        "u_t = lap(u*(u_x > 1))",
    ] {
        assert!(reduced(&[text], &["u"], 1).err().unwrap().to_string().contains("across the jump"), "{text}");
    }
}

#[test]
fn a_field_on_a_large_background_keeps_its_digits_and_its_form() {
    let text =
        "1e-12*(u_t + W*(1 - W)*(2 + W^2)*u_x - W^3) = 1e-12*1e3*dx(u_xt)".replace('W', "((u - 3e8)/0.25)");
    let equation = reduced(&[&text], &["u"], 1).unwrap();
    assert_eq!(equation.signature().fields, ["u"]);
    let (w, mut terms) = (2.0f64, [0.0; 2]);
    equation.terms(&Batch { len: 1, t: 0.0, x: &[0.0], state: &[3e8 + 0.25 * w, 0.0] }, &mut terms).unwrap();
    let flux = 0.25 * (w.powi(2) - 2.0 * w.powi(3) / 3.0 + w.powi(4) / 4.0 - w.powi(5) / 5.0);
    assert!(
        (terms[0] / 1e-12 / w.powi(3) - 1.0).abs() < 1e-12 && (terms[1] / 1e-12 / flux - 1.0).abs() < 1e-12,
        "{terms:?}"
    );
}

#[test]
fn large_equations_stay_small_or_are_refused() {
    let power = reduced(&["u_t = dx(dx((1 + u + u_x + x + t + sin(u))^60))"], &["u"], 1).unwrap();
    assert!(power.description().len() < 2000);
    let sum: String = (1..=2000).map(|k| format!(" + sin({k}*u)*u_x")).collect();
    assert!(reduced(&[&format!("u_t = 0{sum}")], &["u"], 1).unwrap().signature().invariants[0].conserved);
    let product: String = (1..=3000).map(|k| format!("*sin({k}*u)")).collect();
    let nested = format!("{}u{}", "dx(u*sin(x + ".repeat(30), "))".repeat(30));
    for text in [format!("u_t = dx(dx(u{product}))"), format!("u_t = {nested}")] {
        assert!(reduced(&[&text], &["u"], 1).err().unwrap().to_string().contains("20000 factors"));
    }
}

#[test]
fn operators_mean_their_expansions() {
    for (typed, expanded, dim) in [
        ("u_t - dx(dx(u^2))", "u_t - 2 * u_x^2 - 2 * u * u_xx", 1),
        ("dt(u^3 - lap(u)) + x * dx(u * u_x)", "3 * u^2 * u_t - u_xxt + x * (u_x^2 + u * u_xx)", 1),
        ("u_t + u_x * dx(u^2) / 2 - dx(tanh(u)) / (1 + x)", "u_t + u * u_x^2 - sech(u)^2 * u_x / (1 + x)", 1),
        ("u_t + lap(lap(u_t)) + dx(lap(u))", "u_t + u_xxxxt + 2 * u_xxyyt + u_yyyyt + u_xxx + u_xyy", 2),
        (
            "u_t + dx(u * dx(lap(u))) + dy(u * dy(lap(u)))",
            "u_t + u_x * (u_xxx + u_xyy) + u_y * (u_xxy + u_yyy) + u * (u_xxxx + 2 * u_xxyy + u_yyyy)",
            2,
        ),
        (
            "u_t - u_xxt - u_xyt - u_yyt + dy(dx(dy(u))) + dx(lap(lap(u)))",
            "u_t - u_xxt - u_xyt - u_yyt + u_xyy + u_xxxxx + 2 * u_xxxyy + u_xyyyy",
            2,
        ),
    ] {
        assert_reduces_to(typed, expanded, dim);
    }
}

#[test]
fn divergences_are_found_and_nothing_is_added_to_a_plain_equation() {
    // The fields, and whether mass and energy are kept.
    for (text, dim, fields, kept) in [
        ("u_t + u_x + u*u_x = u_txx", 1, "u", [true, true]),
        ("u_t + (1 + u^4) * (u_x + u_y) - lap(u_t) = 0", 2, "u", [true, true]),
        (
            "u_t + sqrt(u)*u_x + abs(u)*u_x + cos(2*u)*u_x + u_x/(1 + u) = u_x^2 + u*u_xx",
            1,
            "u",
            [true, false],
        ),
        ("u_t + u*u_xx = 0", 1, "u", [false, false]),
        ("u_t - u_xxt + 3*u*u_x = 2*u_x*u_xx + u*u_xxx", 1, "u u_xx", [true, false]),
        ("u_t + u_xxxxt + 2*u_xxyyt + u_yyyyt = 0", 2, "u u_t lap_u lap_u_t", [true, false]),
    ] {
        let equation = reduced(&[text], &["u"], dim).unwrap();
        let signature = equation.signature();
        assert_eq!(signature.fields.join(" "), fields, "{text}");
        assert_eq!([0, 1].map(|index| signature.invariants[index].conserved), kept, "{text}");
    }
    let rlw = reduced(&["u_t + u_x + u*u_x - u_xxt = 0"], &["u"], 1).unwrap();
    let plugin = registry().find("rlw").unwrap().build(&Default::default(), &Context::new(1)).unwrap();
    assert_eq!(rlw.signature().structure, plugin.signature().structure);
}

#[test]
fn what_cannot_be_reduced_is_refused_with_its_term() {
    for (equations, fields, phrase) in [
        (&["u_t + w_x = 0"][..], &["u"][..], "unknown name 'w_x'"),
        (&["u_t = dx(u_xxxxx)"], &["u"], "term u_xxxxxx"),
        (&["u_ttt = u_x"], &["u"], "term u_ttt"),
        (&["u_xt = sin(u)"], &["u"], "u_xt is of odd order"),
        (&["u_t + u_xxt = u_x"], &["u"], "ill-posed: u_xxt"),
        (&["u_xx = u"], &["u"], "no equation has a time derivative"),
        (&["u_t + u_x"], &["u"], "exactly one '='"),
        (&["u_t = lap(if(x < 1, 1, 2) * u)"], &["u"], "jump in (x < 1)"),
        (&["u_t = p_x", "u_x = 0"], &["u", "p"], "determines p"),
        (&["u_t = 0", "v_t = 0"], &["u"], "list one for each"),
        (&["u_t = 0", "u_t = 1"], &["u", "u_x"], "rename it"),
    ] {
        let error = reduced(equations, fields, 1).err().unwrap().to_string();
        assert!(error.contains(phrase), "{error}");
    }
}
