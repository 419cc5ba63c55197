//! Runs the real `loxo` program in scratch folders.

mod api;
mod assess;
mod batch;
mod compare;
mod criteria;
mod diagnostics;
mod download;
mod elephants;
mod engines;
mod first_screen;
mod layout;
mod manifests;
mod misleading;
mod mistakes;
mod other_tools;
mod own_model;
mod plain_forms;
mod prepare;
mod recovery;
mod released;
mod result_folder;
mod small_data;
mod state_space;
mod studies;
mod support;
mod template_limits;
