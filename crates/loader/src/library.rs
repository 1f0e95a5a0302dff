//! Opens a shared library and reads its tables.
#![allow(unsafe_code)]

use std::error::Error;
use std::mem::ManuallyDrop;
use std::path::Path;
use std::ptr::null;

use undular_pde::abi::{self, items, text};
use undular_pde::{Origin, Parameter, Plugin, PluginError};

use crate::foreign::Constructor;

/// Ends the listing of a library that forgets to return null.
const MAX_PLUGINS: usize = 1000;

pub(crate) fn refusal(path: &Path, problem: impl std::fmt::Display) -> PluginError {
    PluginError::new(format!("cannot load plugin {}: {problem}", path.display()))
}

pub(crate) fn open(file: &Path) -> Result<Vec<Plugin>, PluginError> {
    let entry = entry(file).map_err(|problem| refusal(file, problem))?;
    let mut plugins = Vec::new();
    for index in 0..MAX_PLUGINS {
        let mut error = null();
        // SAFETY: the user vouches for the library, and so for its keeping to the header.
        let (table, error) = unsafe { (entry(index, &mut error), text(error)) };
        if !error.is_empty() {
            return Err(refusal(file, error));
        } else if table.is_null() && index == 0 {
            return Err(refusal(file, "it registers no equation"));
        } else if table.is_null() {
            return Ok(plugins);
        }
        // SAFETY: as above.
        plugins.push(unsafe { read(table, file) }.map_err(|problem| refusal(file, problem))?);
    }
    Err(refusal(file, "undular_plugin must return NULL after its last equation"))
}

fn entry(file: &Path) -> Result<abi::Entry, String> {
    if !file.is_file() {
        return Err("it is not a regular file".into());
    }
    crate::elf::check_complete(file)?;
    // SAFETY: opening runs the library's initialisers, which is what the user asked for.
    let library = unsafe { load(file) }.map_err(|error| {
        let cause = error.source().map_or_else(|| error.to_string(), ToString::to_string);
        format!("it is not a shared library that this system can open ({cause})")
    })?;
    // Never unloaded: its functions and thread-local destructors stay in use until the program ends.
    let library = ManuallyDrop::new(library);
    // SAFETY: the header fixes this symbol's type for every version.
    let symbol = unsafe { library.get::<abi::Entry>(b"undular_plugin\0") };
    symbol
        .map(|entry| *entry)
        .map_err(|_| "it is not an undular plugin: it does not export undular_plugin".into())
}

/// Binds every symbol now, since one found missing in the middle of a run would end the program.
#[cfg(unix)]
unsafe fn load(file: &Path) -> Result<libloading::Library, libloading::Error> {
    use libloading::os::unix::{Library, RTLD_LOCAL, RTLD_NOW};
    // SAFETY: the caller accepts the library's initialisers.
    unsafe { Library::open(Some(file), RTLD_NOW | RTLD_LOCAL) }.map(Into::into)
}

#[cfg(not(unix))]
unsafe fn load(file: &Path) -> Result<libloading::Library, libloading::Error> {
    // SAFETY: the caller accepts the library's initialisers.
    unsafe { libloading::Library::new(file) }
}

/// # Safety
/// `table` points to a version number, and in this version to what the header of some release describes.
unsafe fn read(table: *const abi::Plugin, file: &Path) -> Result<Plugin, String> {
    // SAFETY: the caller's promise.
    let table = unsafe { abi::Plugin::read(table) }?;
    // SAFETY: the table's strings and arrays are as the header says.
    unsafe {
        let name = text(table.name);
        let create = table.create.ok_or_else(|| format!("equation '{name}' has no create function"))?;
        let constructor = Constructor::new(name.clone(), table.context, create);
        let origin = Origin::Library(file.into());
        let mut plugin =
            Plugin::new(name, origin, move |parameters, context| constructor.build(parameters, context));
        (plugin.about, plugin.case) = (text(table.about), text(table.default_case));
        plugin.works_in_3d = table.works_in_3d != 0;
        let may_vary = items(table.may_vary, table.parameter_count);
        for (index, parameter) in items(table.parameters, table.parameter_count).iter().enumerate() {
            let name = text(parameter.name);
            let default = serde_json::from_str(&text(parameter.default_json))
                .map_err(|error| format!("the default of parameter '{name}' is not JSON: {error}"))?;
            let mut parameter = Parameter::new(name, default, text(parameter.help));
            parameter.may_vary = may_vary.get(index).is_some_and(|&flag| flag != 0);
            plugin.parameters.push(parameter);
        }
        Ok(plugin)
    }
}
