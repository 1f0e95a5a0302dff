//! Problems about an axis or a centre, against their modes.

use crate::*;

const BALL: &str = "if(x > 0, sin(pi*x)/(pi*x), 1)";
/// The first zero of J₀.
const ZERO: f64 = 2.404_825_557_695_773;

fn case(pde: &str, symmetry: &str, rest: &str) -> String {
    let symmetry = if symmetry.is_empty() { String::new() } else { format!(", symmetry = '{symmetry}'") };
    format!(
        "{pde}\ndomain = {{ x = [0, 1], elements = 20{symmetry} }}\ntime.end = 0.2\noutput = {{ frames = 1, probes = [[0]] }}\n{rest}"
    )
}

#[test]
fn a_ball_may_be_stated_in_any_way() {
    let typed = |equation| typed_pde("u", equation);
    for (pde, symmetry) in [
        ("pde = { name = 'sobolev', mu = 1, nu = 1 }".into(), "spherical"),
        (typed("u_t - lap(u_t) = div(grad(u))"), "spherical"),
        (typed("u_t - u_xxt = u_xx"), "spherical"),
        (typed("u_t - u_xxt - 2*u_xt/x = u_xx + 2*u_x/x"), "spherical"),
        (typed("u_t - u_xxt - 2*u_xt/x = u_xx + 2*u_x/x"), ""),
        (typed("u_t = dx(x^2*(u_x + u_xt))/x^2"), ""),
        (typed("u_t = dx(dx(x*(u + u_t)))/x"), ""),
        (typed("x^2*u_t - dx(x^2*u_xt) = dx(x^2*u_x)"), ""),
        (typed_pde("u q", "u_t - lap(u_t) = div(q); q = grad(u)"), "spherical"),
    ] {
        for mesh in ["fixed", "moving"] {
            let rest = format!(
                "initial.u = '{BALL}'\nboundary.default.u = 0\nmethod = {{ degree = 3, mesh = '{mesh}' }}"
            );
            let summary = summary_of(&case(&pde, symmetry, &rest));
            assert_near(
                summary.fields["u"].probes[0],
                (-0.2 * PI * PI / (1.0 + PI * PI)).exp(),
                1e-4,
                (&pde, mesh),
            );
            assert!(summary.warnings.is_empty(), "{pde}: {:?}", summary.warnings);
        }
    }
}

#[test]
fn terms_in_one_over_x_are_found_for_any_dimension_and_in_any_form() {
    // Each has the solution x² + 2 (1 + m) t.
    for (fields, equations, m) in [
        ("u", "u_t = u_xx + 2.5*u_x/x", 2.5),
        ("u", "u_t = u_xx + 4*u_x/x", 4.0),
        ("u", "u_t = lap(u) + 4/3*u_x/x", 4.0 / 3.0),
        ("u", "u_t = dx(dx(x*u))/x", 2.0),
        ("u q", "u_t = q_x + 2*q/x; q = u_x", 2.0),
    ] {
        let rest = format!(
            "initial.u = 'x^2'\nboundary.right.u = '1 + 2*(1 + {m})*t'\nmethod = {{ degree = 3, mesh = 'fixed' }}"
        );
        let summary = summary_of(&case(&typed_pde(fields, equations), "", &rest));
        assert_near(summary.fields["u"].probes[0], 0.4 * (1.0 + m), 1e-5, equations);
    }
}

#[test]
fn sound_in_a_ball_may_be_a_system_of_first_order() {
    let rest = format!("initial = {{ u = '{BALL}', v = 0 }}\nboundary.right.u = 0\nmethod.degree = 3");
    let summary = summary_of(&case(&typed_pde("u v", "u_t + v_x + 2*v/x = 0; v_t + u_x = 0"), "", &rest));
    assert_near(summary.fields["u"].probes[0], (0.2 * PI).cos(), 1e-3, "at the centre");
}

#[test]
fn a_cylinder_takes_high_orders_sources_and_advection() {
    let exact = "exp(-t)*besselj(0, x)";
    for (equation, rest) in [
        ("u_t = -lap(lap(u))", ""),
        ("u_t + u_xxxx + 2*u_xxx/x - u_xx/x^2 + u_x/x^3 = 0", ""),
        ("u_t + u*u_x = lap(u)", "source.u = '-exp(-2*t)*besselj(0, x)*besselj(1, x)'"),
        (
            "u_t = lap(u)",
            "boundary.right.u.equation = 'u_n + u^2 = exp(-2*t)*besselj(0, 1)^2 - exp(-t)*besselj(1, 1)'",
        ),
    ] {
        let rest = format!("exact.u = '{exact}'\nmethod.degree = 3\n{rest}");
        let summary = summary_of(&case(&typed_pde("u", equation), "cylindrical", &rest));
        assert!(
            summary.fields["u"].error.unwrap().linf < 1e-4,
            "{equation}: {:?}",
            summary.fields["u"].error
        );
        assert!(summary.warnings.is_empty(), "{equation}: {:?}", summary.warnings);
    }
}

#[test]
fn a_plane_may_turn_about_its_y_axis() {
    for (equation, symmetry) in
        [("u_t = lap(u)", ", symmetry = 'cylindrical'"), ("u_t = u_xx + u_x/x + u_yy", "")]
    {
        let summary = summary_of(&format!(
            "{}domain = {{ x = [0, 1], y = [0, 1], elements = 64{symmetry} }}\ninitial.u = 'besselj(0, {ZERO}*x)*sin(pi*y)'
            boundary.default.u = 0\ntime.end = 0.05\nmethod.degree = 3\noutput = {{ frames = 1, probes = [[0, 0.5]], estimate = false }}",
            typed_pde("u", equation)
        ));
        assert_near(summary.fields["u"].probes[0], (-0.05 * (ZERO * ZERO + PI * PI)).exp(), 1e-3, equation);
    }
}

#[test]
fn what_has_no_one_radial_meaning_is_refused() {
    for (pde, rest, phrase) in [
        (typed_pde("u", "u_t + u*u_x = u_xx"), "", "ambiguous"),
        (typed_pde("u q", "u_t = q_x; q = u_x"), "", "ambiguous"),
        (typed_pde("u", "u_t = lap(u)"), "boundary.left.u = 0", "on the axis"),
        ("pde.name = 'boussinesq'".into(), "", "has a vector"),
        ("pde = { name = 'custom', radial_power = 1 }".into(), "", "use domain.symmetry"),
    ] {
        let error = refusal(&case(&pde, "spherical", &format!("initial.u = 1\n{rest}")));
        assert!(error.contains(phrase), "{pde}: {error}");
    }
    let pde = typed_pde("u", "u_t = dx(u_x + 1.5*u/x)");
    assert!(refusal(&case(&pde, "", "initial.u = 1")).contains("infinite on the axis"));
}
