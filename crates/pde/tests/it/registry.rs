use serde_json::json;
use undular_pde::{Parameter, Registry};

use crate::build;

#[test]
fn bad_parameters_carry_their_key_and_name_the_equation() {
    for (parameters, key, advice) in [
        (json!({ "difusion": 1 }), Some("difusion"), "did you mean 'diffusion'?"),
        (json!({ "zeta": 1 }), Some("zeta"), "it has diffusion, power"),
        (json!({ "diffusion": -1 }), Some("diffusion"), "must not be negative"),
        (json!({ "diffusion": "much" }), Some("diffusion"), "must be a finite number"),
        (json!({ "diffusion": f64::NAN }), Some("diffusion"), "must be a finite number"),
        (json!({ "diffusion": 1, "power": 2.5 }), Some("power"), "a whole number"),
        (json!({ "power": 2.0, "wild": 3 }), Some("wild"), "boolean"),
        (json!({ "fault": "check" }), None, "panicked: in check"),
        (json!({ "fault": "mu" }), None, "mu = -1"),
        (json!({ "fault": "density" }), None, "no density"),
    ] {
        let error = build(1, parameters).err().unwrap();
        assert_eq!(error.key.as_deref(), key, "{error}");
        assert!(
            error.message.starts_with("equation 'sampler': ") && error.message.contains(advice),
            "{error}"
        );
    }
    assert!(build(3, json!({})).err().unwrap().message.contains("not defined in 3D"));
}

#[test]
fn names_are_suggested_unique_and_plain() {
    let mut registry = Registry::linked().unwrap();
    assert!(registry.find("smapler").unwrap_err().message.contains("did you mean 'sampler'?"));
    let mut plugin = registry.find("sampler").unwrap().clone();
    assert_eq!(plugin.parameters[1], Parameter::new("power", json!(0), "of p in the flux"));
    assert!(registry.insert(plugin.clone()).unwrap_err().message.contains("duplicate"));
    plugin.name = "../up".into();
    assert!(registry.insert(plugin).unwrap_err().message.contains("must start with a letter"));
}
