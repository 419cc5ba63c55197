//! stanli's C interface, behind safe types. All of the workspace's `unsafe` is here.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::path::Path;
use std::ptr::NonNull;

use crate::{SamplerError, compiler};

const ABI_VERSION: c_int = 2;

type Handle = *mut c_void;
type Count = unsafe extern "C" fn(Handle) -> i64;
type Name = unsafe extern "C" fn(Handle, i64) -> *const c_char;
type NewModel = unsafe extern "C" fn(
    *const c_char,
    *const c_char,
    *const ModelOptions,
    *mut c_char,
    usize,
) -> Handle;
type Row = unsafe extern "C" fn(Handle, *const f64, *mut f64) -> c_int;

#[repr(C)]
struct ModelOptions {
    seed: u32,
    threads_per_chain: c_int,
    fast_math: c_int,
}

/// The functions of a loaded library. It is never unloaded: it holds a language runtime.
#[derive(Clone, Copy)]
pub(crate) struct Stanli {
    /// The program that compiles Stan, if the library cannot.
    compiler: Option<&'static Path>,
    model_from_stan: NewModel,
    model_from_mir: NewModel,
    /// Its arguments are the program, the include paths and their number, fast math, and a buffer.
    stan_to_mir: unsafe extern "C" fn(
        *const c_char,
        *const *const c_char,
        usize,
        c_int,
        *mut c_char,
        usize,
    ) -> *mut c_char,
    string_free: unsafe extern "C" fn(*mut c_char),
    build_id: extern "C" fn() -> *const c_char,
    model_free: unsafe extern "C" fn(Handle),
    n_unconstrained: Count,
    grad: unsafe extern "C" fn(Handle, *const f64, *mut f64, *mut f64) -> c_int,
    seed: unsafe extern "C" fn(Handle, u32),
    warnings: unsafe extern "C" fn(Handle) -> *const c_char,
    /// Every output column. stanli has none of these for a program with only parameters.
    all_columns: Columns,
    parameter_columns: Columns,
}

#[derive(Clone, Copy)]
struct Columns {
    count: Count,
    name: Name,
    row: Row,
}

impl Stanli {
    pub(crate) fn load(path: &Path) -> Result<Self, SamplerError> {
        let unusable = |cause: String| SamplerError::Unusable { path: path.to_owned(), cause };
        let explain = |error: libloading::Error| {
            let detail = std::error::Error::source(&error).map(ToString::to_string);
            unusable(detail.unwrap_or_else(|| error.to_string()))
        };
        // SAFETY: the library is one that the user named or whose hash was checked.
        let library = unsafe { libloading::Library::new(path) }.map_err(explain)?;
        let library: &'static libloading::Library = Box::leak(Box::new(library));
        macro_rules! function {
            ($name:literal) => {
                // SAFETY: each field's type is that of its function in this version of the ABI,
                // and the pointer stays valid as the library is never unloaded.
                *unsafe { library.get($name) }.map_err(explain)?
            };
        }
        let abi_version: extern "C" fn() -> c_int = function!("stanli_abi_version");
        if abi_version() != ABI_VERSION {
            let found = abi_version();
            return Err(unusable(format!("its interface is version {found}, not {ABI_VERSION}")));
        }
        let has_compiler: extern "C" fn() -> c_int = function!("stanli_has_embedded_stanc");
        let compiler = (has_compiler() == 0).then(|| path.with_file_name(compiler::file_name()));
        if compiler.as_ref().is_some_and(|compiler| !compiler.is_file()) {
            return Err(unusable(format!("it needs {} beside it", compiler::file_name())));
        }
        Ok(Self {
            compiler: compiler.map(|compiler| &*Box::leak(compiler.into_boxed_path())),
            model_from_stan: function!("stanli_model_new_from_stan_with_opts"),
            model_from_mir: function!("stanli_model_new_with_opts"),
            stan_to_mir: function!("stanli_stan_to_mir_with_opts"),
            string_free: function!("stanli_string_free"),
            build_id: function!("stanli_build_id"),
            model_free: function!("stanli_model_free"),
            n_unconstrained: function!("stanli_n_unconstrained"),
            grad: function!("stanli_grad"),
            seed: function!("stanli_wa_seed"),
            warnings: function!("stanli_warnings"),
            all_columns: Columns {
                count: function!("stanli_wa_n_columns"),
                name: function!("stanli_wa_column_name"),
                row: function!("stanli_wa_row"),
            },
            parameter_columns: Columns {
                count: function!("stanli_n_constrained"),
                name: function!("stanli_constrained_name"),
                row: function!("stanli_constrain"),
            },
        })
    }

    /// Tells this build of the library from any other.
    pub(crate) fn build_id(self) -> String {
        // SAFETY: it is a static string.
        unsafe { copy((self.build_id)()) }
    }

    /// The program in stanc's intermediate form, MIR. `None` if it has a fault.
    pub(crate) fn compile(self, program: &str) -> Option<String> {
        if let Some(compiler) = self.compiler {
            return compiler::run(compiler, program).ok();
        }
        let (program, mut message) = (CString::new(program).ok()?, [0; 256]);
        // SAFETY: the program ends in NUL, there are no paths to read, and the buffer has the
        // length given. The result is ours to free, and is copied first.
        unsafe {
            let (paths, buffer) = ([].as_ptr(), message.as_mut_ptr());
            let mir = (self.stan_to_mir)(program.as_ptr(), paths, 0, 0, buffer, message.len());
            let text = copy(NonNull::new(mir)?.as_ptr());
            (self.string_free)(mir);
            Some(text)
        }
    }

    /// Prepares a Stan program with its JSON data. `seed` is for `transformed data`.
    pub(crate) fn model(self, program: &str, data: &str, seed: u32) -> Result<Model, SamplerError> {
        match self.compiler {
            Some(compiler) => self.compiled_model(&compiler::run(compiler, program)?, data, seed),
            None => self.model_by(self.model_from_stan, program, data, seed),
        }
    }

    /// The same, from what [`compile`](Self::compile) gave.
    pub(crate) fn compiled_model(
        self,
        mir: &str,
        data: &str,
        seed: u32,
    ) -> Result<Model, SamplerError> {
        self.model_by(self.model_from_mir, mir, data, seed)
    }

    fn model_by(
        self,
        new: NewModel,
        program: &str,
        data: &str,
        seed: u32,
    ) -> Result<Model, SamplerError> {
        let text = |text: &str| {
            CString::new(text)
                .map_err(|_| SamplerError::Program("the program or data hold a NUL byte".into()))
        };
        let (program, data) = (text(program)?, text(data)?);
        let options = ModelOptions { seed, threads_per_chain: 1, fast_math: 0 };
        let mut message = [0_u8; 8192];
        // SAFETY: the strings end in NUL, and the buffer is longer than the length given.
        let handle = unsafe {
            let (buffer, length) = (message.as_mut_ptr().cast(), message.len() - 1);
            new(program.as_ptr(), data.as_ptr(), &options, buffer, length)
        };
        let Some(handle) = NonNull::new(handle) else {
            let message = CStr::from_bytes_until_nul(&message).unwrap_or_default();
            return Err(SamplerError::Program(message.to_string_lossy().into_owned()));
        };
        // SAFETY: the handle is live, each index is below its count, and names are copied at once.
        unsafe {
            let count = |function: Count| function(handle.as_ptr()).max(0);
            let has_all = count(self.all_columns.count) > 0;
            let columns = if has_all { self.all_columns } else { self.parameter_columns };
            let names = (0..count(columns.count))
                .map(|index| copy((columns.name)(handle.as_ptr(), index)))
                .collect();
            let dimension = count(self.n_unconstrained) as usize;
            Ok(Model { stanli: self, handle, dimension, names, row: columns.row })
        }
    }
}

/// # Safety
/// `text` is null or ends in NUL.
unsafe fn copy(text: *const c_char) -> String {
    if text.is_null() {
        return String::new();
    }
    // SAFETY: the caller's promise.
    unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned()
}

/// A Stan program with its data. Neither `Send` nor `Sync`, so no two calls overlap.
pub(crate) struct Model {
    stanli: Stanli,
    handle: NonNull<c_void>,
    dimension: usize,
    names: Vec<String>,
    row: Row,
}

impl Model {
    /// The number of unconstrained parameters.
    pub(crate) fn dimension(&self) -> usize {
        self.dimension
    }

    pub(crate) fn column_names(&self) -> &[String] {
        &self.names
    }

    pub(crate) fn warnings(&self) -> String {
        // SAFETY: the handle is live.
        unsafe { copy((self.stanli.warnings)(self.handle.as_ptr())) }
    }

    /// Seeds the generator of `generated quantities`.
    pub(crate) fn seed(&self, seed: u32) {
        // SAFETY: the handle is live.
        unsafe { (self.stanli.seed)(self.handle.as_ptr(), seed) }
    }

    /// The log density, or `None` where the program rejects the point.
    pub(crate) fn log_density(&self, position: &[f64], gradient: &mut [f64]) -> Option<f64> {
        assert!(position.len() == self.dimension && gradient.len() == self.dimension);
        let mut value = 0.0;
        // SAFETY: the handle is live, and the lengths were just checked.
        let status = unsafe {
            let gradient = gradient.as_mut_ptr();
            (self.stanli.grad)(self.handle.as_ptr(), position.as_ptr(), &mut value, gradient)
        };
        (status == 0 && value.is_finite()).then_some(value)
    }

    /// Fills one output row. False where generated quantities threw.
    pub(crate) fn write_row(&self, position: &[f64], row: &mut [f64]) -> bool {
        assert!(position.len() == self.dimension && row.len() == self.names.len());
        // SAFETY: the handle is live, and the lengths were just checked.
        unsafe { (self.row)(self.handle.as_ptr(), position.as_ptr(), row.as_mut_ptr()) == 0 }
    }
}

impl Drop for Model {
    fn drop(&mut self) {
        // SAFETY: the handle is live and is not used again.
        unsafe { (self.stanli.model_free)(self.handle.as_ptr()) }
    }
}
