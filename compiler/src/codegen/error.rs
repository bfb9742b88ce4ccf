//! Why Cranelift could not make code, or put it where it was to go.

use std::{fmt, io};

use cranelift_codegen::CodegenError;
use cranelift_module::ModuleError;
use cranelift_object::object;

/// What stopped the code generator. Each holds the error of the library that failed.
#[derive(Debug)]
pub enum Error {
    /// A function could not be compiled.
    Function { name: String, cause: CodegenError },
    /// The code could not be declared, defined or relocated.
    Module(Box<ModuleError>),
    /// The object file could not be laid out.
    Object(object::write::Error),
    /// Its debugging information could not be.
    Dwarf(gimli::write::Error),
    /// The system gave no memory for the code.
    Memory(io::Error),
}

impl From<ModuleError> for Error {
    fn from(cause: ModuleError) -> Error {
        Error::Module(Box::new(cause))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            // Only the debugging form lists what Cranelift's verifier found.
            Error::Function { name, cause } => write!(f, "cannot generate code for {name}: {cause:?}"),
            Error::Module(cause) => write!(f, "{cause}"),
            Error::Object(cause) => write!(f, "{cause}"),
            Error::Dwarf(cause) => write!(f, "cannot write debugging information: {cause}"),
            Error::Memory(cause) => write!(f, "{cause}"),
        }
    }
}

impl std::error::Error for Error {}
