//! The cases that are part of the program.

pub struct Example {
    pub name: &'static str,
    pub text: &'static str,
    /// The files that the case names.
    pub files: &'static [(&'static str, &'static [u8])],
}

macro_rules! example {
    ($name:literal $(, $file:literal)*) => {
        Example {
            name: $name,
            text: include_str!(concat!("../cases/", $name, ".toml")),
            files: &[$(($file, include_bytes!(concat!("../cases/", $file)))),*],
        }
    };
}

pub const ALL: &[Example] = &[
    example!("soliton"),
    example!("two-solitons"),
    example!("bore"),
    example!("maxwellian"),
    example!("plane-waves-2d"),
    example!("bore-2d"),
    example!("maxwellian-2d"),
    example!("sobolev-2d"),
    example!("buckley-leverett"),
    example!("thin-front"),
    example!("boussinesq"),
    example!("bbm-burgers"),
    example!("rosenau-kawahara"),
    example!("kdv-bbm"),
    example!("camassa-holm"),
    example!("improved-boussinesq"),
    example!("symmetric-rlw"),
    example!("zk-bbm"),
    example!("l-shape", "l-shape.msh"),
    example!("dingemans"),
    example!("whalin", "whalin.msh"),
    example!("favre"),
    example!("harbour", "harbour.msh"),
    example!("plane-wave-3d"),
    example!("soil"),
];

pub fn find(name: &str) -> Option<&'static Example> {
    ALL.iter().find(|example| example.name == name)
}

impl Example {
    /// The comment on the first line.
    pub fn about(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches("# ")
    }
}
