//! Text as papers print it, against the plain notation.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use undular_formula::internal::{Reading, Vocabulary};
use undular_formula::{Constants, Definition, FormulaError};

fn constants() -> Constants {
    let mut constants = Constants::new();
    for name in ["mu", "ν", "\\alpha", "gamma", "c", "p", "x_0", "epsilon", "k"] {
        constants.insert(name, 2.0);
    }
    constants
}

/// How one side of an equation is read. Its fields are u, v and eta, and h is a coefficient.
fn read(text: &str, dim: usize) -> Result<String, FormulaError> {
    read_in(text, dim, false)
}

/// With a normal, it is a boundary condition.
fn read_in(text: &str, dim: usize, has_normal: bool) -> Result<String, FormulaError> {
    let constants = constants();
    let plain = Vocabulary::plain(&["t", "x", "y"][..=dim], &constants);
    let vocabulary = Vocabulary { functions: &["u", "v", "eta", "h"], unknowns: 3, dim, has_normal, ..plain };
    let read = if text.contains('=') { Reading::of_equation } else { Reading::of_formula };
    read(text, vocabulary).map(|reading| reading.text())
}

#[track_caller]
fn assert_readings(dim: usize, readings: &[(&str, &str)]) {
    let wrong = readings.iter().map(|&(text, plain)| (text, plain, read(text, dim)));
    let wrong: Vec<_> = wrong.filter(|(_, plain, found)| found.as_deref() != Ok(plain)).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn products_may_be_implied() {
    assert_readings(
        1,
        &[
            ("6uu_x", "6*u*u_x"),
            ("2u_xu_xx + uu_xxx", "2*u_x*u_xx + u*u_xxx"),
            ("muu_xxt", "mu*u_xxt"),
            ("u^2u_x + u^pu_x", "u^2*u_x + u^p*u_x"),
            ("u(1 - u)(u - c)", "u*(1 - u)*(u - c)"),
            ("c(x - x₀ - ct)", "c*(x - x_0 - c*t)"),
            ("2u/3 - (1/2)u", "2*u/3 - 1/2*u"),
            ("xe^{-x^2} + e^x sin t", "x*e^(-x^2) + e^x*sin(t)"),
            ("|u|^p|v|u + |u|^2u", "abs(u)^p*abs(v)*u + u^2*u"),
            ("|u||v| + |u - |v||", "abs(u)*abs(v) + abs(u - abs(v))"),
            ("x < 0 || |u| > 1", "x < 0 || abs(u) > 1"),
            ("u(x, t)v(t,x)", "u*v"),
        ],
    );
}

#[test]
fn latex_and_unicode_are_read() {
    assert_readings(
        1,
        &[
            (r"\begin{equation}\label{eq:1} u_t &= \tfrac12 u \,, \end{equation}", "u_t = 1/2*u"),
            (r"\[ \eta_{t} + \tfrac{3}{2}\eta\eta_x = 0.5. \]", "eta_t + 3/2*eta*eta_x = 0.5"),
            (r"\Bigl\{ \left| u \right| + \big[v\big] \Bigr\}", "abs(u) + v"),
            (r"\nu\varepsilon + μ + ϵη + α", r"ν*epsilon + mu + epsilon*eta + \alpha"),
            (r"\gamma(u^2)_x + \Gamma(u)", "gamma*dx(u^2) + tgamma(u)"),
            ("uₜ − ½(u²)ₓ·x⁻¹ + 𝑢𝑢_𝑥", "u_t - 1/2*dx(u^2)*x^(-1) + u*u_x"),
            (
                r"\operatorname{sech}^2(x) + {\rm sech}^{2}\left[x\right] + \sech^2 x",
                "sech(x)^2 + sech(x)^2 + sech(x)^2",
            ),
            (
                r"\sin 2\pi x \cos t + \sin\frac{x}{2} + \log_{10} x",
                "sin(2*pi*x)*cos(t) + sin(x/2) + log10(x)",
            ),
            (r"\sqrt{2}x + \sqrt[3]{u} + √(1 + u) + {u \over c}", "sqrt(2)*x + cbrt(u) + sqrt(1 + u) + u/c"),
            (
                r"\mathrm{e}^{-t} + J_0(x) + \mathrm{cn}^2(x|c) + \arctan x",
                "e^(-t) + besselj(0, x) + cn(x, c)^2 + atan(x)",
            ),
        ],
    );
}

#[test]
fn what_editors_of_equations_add_is_passed_over() {
    assert_readings(
        1,
        &[
            (r"{\displaystyle \partial _{t}u=x _{0}\,\eta _{x}.\,}", "u_t = x_0*eta_x"),
            (r"u _ { t } = \left\lbrace v \right\rbrace \eqno(2.1)", "u_t = v"),
            (r"{{\mathop{\rm sech}\nolimits} ^2}x + {\nabla ^2}{u_t}", "sech(x)^2 + lap(u_t)"),
            (
                r"\frac{{{\partial ^2}}}{{\partial {t^2}}}u + \frac{{u}}{{2}} + \sqrt2 u",
                "u_tt + u/2 + sqrt(2)*u",
            ),
        ],
    );
}

#[test]
fn derivatives_have_many_notations() {
    for text in [
        "u_txx",
        "u_{xxt}",
        "u_{2xt}",
        "u_{x x, t}",
        "(u_t)_{xx}",
        "{u}_{xxt}",
        r"\partial_x^2 u_t",
        r"\partial^{2}_{x}\partial_tu",
        r"\partial_{xxt} u",
        r"\partial^3_{xxt}u",
        "∂x∂x∂t u",
        "∂³u/∂x²∂t",
        "∂^3 u/(∂x^2 ∂t)",
        r"\dot{u}_{xx}",
        "d/dt u_xx",
        r"\frac{\partial^{3} u}{\partial t\,\partial x^{2}}",
        r"\frac{\partial}{\partial t}\frac{\partial^2 u}{\partial x^2}",
        r"\frac{\mathrm{d}u_{xx}}{\mathrm{d}t}",
        r"\frac{du_xx}{dt}",
        r"\frac{{\rm d}u_{xx}}{{\rm d}t}",
        r"{\partial^3 u \over \partial x^2 \partial t}",
        r"\frac{{{\partial ^3}u}}{{\partial {x}^{2}\partial t}}",
        r"\frac\partial{\partial t} u_{xx}",
    ] {
        assert_readings(1, &[(text, "u_xxt")]);
    }
    assert_readings(
        1,
        &[
            ("u_x^2 + u_{x}^{2} + (u^2)_{xx}", "u_x^2 + u_x^2 + dx(dx(u^2))"),
            ("u ∂u/∂x ∂v/∂x + ∂(uv)/∂t", "u*u_x*v_x + dt(u*v)"),
            (r"\partial_x u^2/2 + 2\partial_x u\partial_x^2 u", "dx(u^2)/2 + 2*u_x*u_xx"),
            (r"\frac{\partial_x u}{x} + \frac{1}{x}\frac{d}{dx}(x h_x)", "u_x/x + 1/x*dx(x*h_x)"),
            (r"(1 - \mu\partial_x^2)u_t", "u_t - mu*u_xxt"),
            (r"(1 - ∂_x^2/6)*u + (∂_t + u∂_x)v", "u - u_xx/6 + (v_t + u*v_x)"),
            (r"\partial_x(1 + \partial_x)^2 u", "dx(u + u_x + dx(u + u_x))"),
            ("dx(u^3)^2 + div(h grad u)", "dx(u^3)^2 + dx(h*u_x)"),
            ("(I - ∂_x^2/6 + ∂_x)u", "u - u_xx/6 + u_x"),
        ],
    );
}

#[test]
fn a_condition_has_a_normal_and_may_name_its_place() {
    for (text, plain) in [
        ("∂u/∂n + dx(v) = 0", "u_n + v_x = 0"),
        (r"\partial_n(u + 2u_t/c) = (u - v)_x", "u_n + 2*u_tn/c = u_x - v_x"),
        ("u_x(-1, t) + u^4(t, c) = 1", "u_x + u^4 = 1"),
    ] {
        assert_eq!(read_in(text, 1, true).as_deref(), Ok(plain));
    }
    assert!(read("u(0, t)", 1).is_err());
}

#[test]
fn vectors_are_worked_out() {
    assert_readings(
        2,
        &[
            (r"\nabla\cdot(h\nabla u_t)", "dx(h*u_xt) + dy(h*u_yt)"),
            (r"\Delta^2 u + ∇⁴v + \nabla^2 u^p", "lap(lap(u)) + lap(lap(v)) + lap(u^p)"),
            (r"|\nabla u|^2 + ∇u·∇v", "u_x*u_x + u_y*u_y + (u_x*v_x + u_y*v_y)"),
            (
                r"\operatorname{div}(∇u/|∇u|)",
                "dx(u_x/sqrt(u_x*u_x + u_y*u_y)) + dy(u_y/sqrt(u_x*u_x + u_y*u_y))",
            ),
            ("((u, v)·∇)η", "u*eta_x + v*eta_y"),
            ("(1 − μΔ)u_t", "u_t - mu*lap(u_t)"),
        ],
    );
}

#[test]
fn what_has_two_readings_is_refused_with_both() {
    for (text, readings) in [
        ("1/2u", ["(1/2)*u", "1/(2*u)"]),
        ("u/-2 v", ["(u/2)*v", "u/(2*v)"]),
        ("ut + uux", ["u*t", "u_t"]),
        ("u^2_x", ["u_x^2", "dx(u^2)"]),
        (r"\partial_x u v", ["u_x*v", "dx(u*v)"]),
        (r"\partial_x h\partial_x u", ["h_x*u_x", "dx(h*u_x)"]),
        (r"\partial_x(u + v)^2", ["dx(u + v)^2", "dx((u + v)^2)"]),
        (r"2\partial_x u/x", ["u_x/...", "derivative of u/..."]),
        (r"\sin u\,u_x", ["sin(u)*u_x", "sin(u*u_x)"]),
        (r"\sin x/2", ["sin(x)/", "sin(x/"]),
        (r"\sin^{-1} u", ["1/sin", "inverse"]),
        ("√2x", ["sqrt(2)*x", "sqrt(2*x)"]),
        ("e^2x", ["e^(2)*x", "e^(2*x)"]),
        ("u^{(4)}", ["u^4", "u_{4x}"]),
        ("h(x)u_x", ["h*x", "function h of x"]),
        ("u(t - 1)", ["u*(t - 1)", "u at t - 1"]),
        ("u_t = u_xx (2.1)", ["u_xx*2.1", "label"]),
        (r"2\frac{1}{2}", ["2*1/2", "2 + 1/2"]),
        ("gamma(u)", ["gamma*(...)", "tgamma(...)"]),
        (r"\|u\|", ["absolute value", "norm"]),
        ("||u||", ["abs(u)", "norm"]),
        (r"\Delta t u", ["lap(t)", "step"]),
        ("cn(x, k)", ["cn(...|k)", "cn(...|k^2)"]),
        ("u_t = \nu u_xx", ["'u'", r"\nu"]),
    ] {
        let problem = read(text, 1).expect_err(text).problem;
        let is_right = problem.contains("ambiguous") && readings.iter().all(|own| problem.contains(own));
        assert!(is_right, "{text}: {problem}");
    }
}

#[test]
fn what_has_no_reading_is_refused_with_advice() {
    for (text, advice) in [
        ("beta u", "unknown name 'beta'"),
        ("d u_xx", "unknown name 'd'"),
        ("(I - u)v", "unknown name 'I'"),
        (r"u_x|_{x=0}", "leave out the bar"),
        ("u_rr", "derivatives here are by x, y, t"),
        (r"\frac{\partial^2 u}{\partial x^3}", "order 2"),
        (r"(1 - \Delta)^{-1}u", "add a field"),
        (r"u_t = 1 - \Delta", "nothing to act on"),
        (r"u_t = \nabla u", "is a vector"),
        (r"\nabla\cdot u", "needs a vector"),
        (r"u_t = 0, \quad t > 0", "must end here"),
        ("u'", "as in u_x"),
        (r"(((((1 + ∂_x)^9)^9)^9)^9)u", "parts at most"),
    ] {
        let problem = read(text, 2).expect_err(text).problem;
        assert!(problem.contains(advice), "{text}: {problem}");
    }
}

#[test]
fn constants_find_each_other_in_any_spelling() {
    let definitions = [("a", r"2\mu b"), ("b", "μ²"), (r"\mu", "3"), ("c", "ab")];
    let definitions = definitions.map(|(name, text)| (name.into(), Definition::Formula(text.into())));
    assert_eq!(Constants::resolve(definitions, &[]).unwrap().get("c"), Some(486.0));
}

const PIECES: [&str; 55] = [
    "u", "v", "h", "x", "t", "e", "c", "d", "2", "0.5", "_x", "_{xt}", "^", "^2", "²", " ", " ", "+", "-",
    "*", "/", "(", ")", "(u)", "[", "]", "{", "}", "{x}", "|", ",", "<", "?", ":", "∂", "∂_x", "∂x", "∇",
    "∇·", "Δ", "μ", r"\frac", r"\sqrt", r"\sin", "cn(", "dx", r"\left", r"\dot", r"\", "_", "&", r"\over",
    "(I-", "∂_n", "(0,t)",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 20_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_text_is_refused_at_a_place_inside_it_or_read_as_plain_text_that_reads_the_same(
        pieces in prop::collection::vec(prop::sample::select(&PIECES[..]), 0..9),
        dim in 1..3usize,
        has_normal: bool,
    ) {
        let text = pieces.concat();
        let read = |text: &str, dim| read_in(text, dim, has_normal);
        match read(&text, dim) {
            Ok(plain) => prop_assert_eq!(read(&plain, dim), Ok(plain), "{}", text),
            Err(error) => prop_assert!(error.position <= text.chars().count()),
        }
    }
}
