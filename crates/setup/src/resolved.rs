//! A case written out so that it stands alone.

use toml::{Table, Value};
use undular_io::case::FORMAT;

use crate::{InputFile, Setup};

impl Setup {
    /// The case with the command line's changes and the defaults written in, and with each path leading
    /// to its [`InputFile::copy`]. Running it repeats the run.
    pub fn resolved(&self) -> String {
        let mut top = Table::from_iter([("format".to_owned(), Value::from(FORMAT as i64))]);
        top.extend(self.document.table().clone());
        let mut fill = |table: &str, key: &str, value: Value| {
            if let Value::Table(table) = top.entry(table).or_insert_with(|| Table::new().into()) {
                table.entry(key).or_insert(value);
            }
        };
        for parameter in &self.plugin.parameters {
            // TOML cannot say "none", which is what leaving the key out means.
            if let Ok(default) = Value::try_from(&parameter.default) {
                fill("pde", &parameter.name, default);
            }
        }
        let (method, output) = (&self.case.method, &self.case.output);
        // A search chooses what the case leaves open, so that must stay open.
        let mut fill_choice = |key: &str, value: Value| {
            if method.accuracy.is_none() || key == "form" {
                fill("method", key, value);
            }
        };
        fill_choice("mesh", method.mesh.into());
        fill_choice("form", method.form.into());
        fill_choice("degree", (method.degree as i64).into());
        fill_choice("integrator", method.integrator.into());
        fill("method", "predict", self.settings.predict.into());
        if self.document.table().get("output").is_none_or(|output| output.get("times").is_none()) {
            fill("output", "frames", (output.times.len() as i64).into());
        }
        fill(
            "output",
            "formats",
            output.formats.iter().map(|format| format.name()).collect::<Vec<_>>().into(),
        );
        for table in ["domain", "initial", "boundary", "wave_maker"] {
            top.get_mut(table).into_iter().for_each(|value| redirect(value, &self.inputs));
        }
        for (name, _) in &self.case.varying {
            let outermost = name.split_once('.').map_or(name.as_str(), |(group, _)| group);
            let parameter = top.get_mut("pde").and_then(|pde| pde.get_mut(outermost));
            parameter.into_iter().for_each(|value| redirect(value, &self.inputs));
        }
        top.to_string()
    }
}

fn redirect(value: &mut Value, inputs: &[InputFile]) {
    for (key, value) in value.as_table_mut().into_iter().flatten() {
        match inputs.iter().find(|input| key == "file" && value.as_str() == Some(&input.path)) {
            Some(input) => *value = input.copy.as_str().into(),
            None => redirect(value, inputs),
        }
    }
}
