//! The examples of `docs/gallery.md` against exact solutions, or Fourier solutions that agree at two resolutions.

use undular_tests::{assert_below, assert_near, figure};

use crate::scratch;

#[test]
fn solitary_waves_keep_their_shape_and_their_mass() {
    for example in ["rosenau-kawahara", "kdv-bbm", "improved-boussinesq", "symmetric-rlw"] {
        let summary = scratch().solve(example);
        assert_eq!(summary["warnings"].as_array().unwrap().len(), 0, "{example}");
        for field in summary["fields"].as_object().unwrap().keys() {
            assert!(["u", "rho"].contains(&field.as_str()), "{example} shows {field}");
            assert_below(&summary, &format!("fields.{field}.error.l2"), 1e-6);
        }
        assert_below(&summary, "invariants.mass.drift", 1e-6);
        assert_below(&summary, "estimated_error", 1e-4);
    }
}

#[test]
fn camassa_holm_and_zk_bbm_agree_with_fourier_solutions() {
    for (example, probes, tolerance) in [
        ("camassa-holm", [0.252153, 0.116553, 0.317970, 1.027243], 2e-6),
        ("zk-bbm --set output.estimate=false", [1.565909, 1.127312, -0.299467, 0.042029], 2e-3),
    ] {
        let summary = scratch().solve(example);
        for (index, expected) in probes.into_iter().enumerate() {
            assert_near(&summary, &format!("fields.u.probes.{index}"), expected, tolerance);
        }
    }
}

#[test]
fn the_rosenau_plugin_is_the_typed_equation() {
    let typed = scratch().solve("rosenau-kawahara --set method.degree=1");
    let plugin = scratch()
        .solve("rosenau-kawahara --set method.degree=1 --pde rosenau --set pde.mu=1 --set pde.third=1 --set pde.fifth=1");
    for path in ["fields.u.max", "fields.u.error.l2", "invariants.energy.final"] {
        assert_near(&plugin, path, figure(&typed, path), 1e-6);
    }
}

#[test]
fn a_reduced_equation_can_be_described_checked_and_solved_to_an_accuracy() {
    let scratch = scratch();
    scratch.write("case.toml", scratch.undular("init kdv-bbm").exits(0).stdout);
    let description = scratch.undular("describe case.toml").exits(0).stdout;
    for line in ["dt(u - dx(u_x)) + dx(u + 0.5*u^2 + 0.5*u_xx) = 0", "dx(u_x) = u_xx", "Results show: u\n"] {
        assert!(description.contains(line), "{description}");
    }
    scratch.undular("check case.toml --set method.degree=1").exits(0);
    // The solution's L2 norm is about 3.2.
    assert_below(&scratch.solve("case.toml --accuracy 1e-5"), "fields.u.error.l2", 3.2e-5);
}

#[test]
fn describe_prints_how_printed_text_was_read() {
    let scratch = scratch();
    scratch.write(
        "case.toml",
        r"pde = { name = 'custom', equations = '(1 - \mu\partial_x^2)u_t + uu_x = 0.' }
        constants.mu = '½'
        domain.x = [0, 1]
        initial.u = '\operatorname{sech}^2(2x)'
        boundary.right.u.equation = '\partial u/\partial n + u^4(1, t) = 0'
        time.end = 1",
    );
    let description = scratch.undular("describe case.toml").exits(0).stdout;
    for reading in ["u_t - mu*u_xxt + u*u_x = 0", "1/2", "sech(2*x)^2", "u_n + u^4 = 0"] {
        assert!(description.contains(reading), "{description}");
    }
}
