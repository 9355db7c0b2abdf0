//! The first GitHub Actions workflow.

use super::Recipe;
use crate::support::escape;

pub fn workflow(recipes: &[&Recipe], branch: &str, action: Option<&str>) -> String {
    let commands: String = match recipes.first() {
        Some(recipe) => recipe.commands().map(|command| format!("          {command}\n")).collect(),
        None => "          echo 'Run the tests with coverage here.' && exit 1\n".into(),
    };
    include_str!("workflow.yml")
        .replace("          @COMMANDS@\n", &commands)
        .replace("@ACTION@", &escape::yaml(action.unwrap_or("OWNER/gatecov@main")))
        .replace("@BRANCH@", &escape::yaml(branch))
}
