//! Kotlin's inline operators, whose lambdas are compiled into classes that bear the name of the library's source.

use serde_json::json;

use crate::support::*;

const FEED: &str = r#"package shop

import kotlinx.coroutines.flow.*
import kotlinx.coroutines.runBlocking

fun prices(source: Flow<Int>) = source.map { cents ->
    val discount = if (cents > 100) 10 else 0
    cents - discount
}

fun cheap(source: Flow<Int>): Flow<Int> {
    return source
        .filter {
            it < 50
        }
}

fun sorted(names: List<String>) = names.sortedBy {
    it.length
}

fun main() = runBlocking {
    println(cheap(prices(emptyFlow())).toList() + sorted(emptyList()))
}
"#;

#[test]
#[ignore = "needs Java, and Kotlin and JaCoCo from conda-forge"]
fn an_inline_operators_lambda_warns_under_an_old_jacoco_and_counts_under_a_new_one() {
    let before = FEED.replace("> 100", "> 99").replace("< 50", "< 49").replace("it.length", "it.first()");
    let p = Project::changed(&[("src/shop/Feed.kt", &before)], &[("src/shop/Feed.kt", FEED)]);
    p.policy("changed: {lines: 80}");
    let tools = format!("{SOURCE}/target/ci/tools");
    let kotlin = format!("{tools}/kotlin/libexec/kotlin");
    let libraries = format!("{kotlin}/lib/kotlin-stdlib.jar:{kotlin}/lib/kotlinx-coroutines-core-jvm.jar");
    p.sh(&format!("{kotlin}/bin/kotlinc -cp {libraries} -d classes src"));
    let measured_by = |version: &str| {
        let jacoco = format!("{tools}/jacoco-{version}/libexec/jacoco");
        p.sh(&format!("java -javaagent:{jacoco}/jacocoagent.jar=append=false -cp classes:{libraries} shop.FeedKt"));
        p.sh(&format!("java -jar {jacoco}/jacococli.jar report jacoco.exec --classfiles classes --xml jacoco.xml"));
        p.check("jacoco.xml").never_says("unmatched-path")
    };

    let old = measured_by("0.8.12").exits(0).rule("unmeasured", "warn").changed(0, 0).says("before 0.8.13");
    old.says("Feed.kt:6 changes").says("Feed.kt:13 changes").says("Feed.kt:18 changes");
    let new = measured_by("0.8.14").exits(1).rule("unmeasured", "pass").changed(0, 3);
    new.has("/files/0/uncovered_changed", json!([7, 14, 19]));
}

#[test]
fn only_the_librarys_sources_are_left_out_in_silence() {
    let p = Project::changed(&[("src/shop/Feed.kt", FEED)], &[("README", "")]);
    let with = |name: &str| {
        let file = |name| format!(r#"<sourcefile name="{name}"><line nr="6" mi="0" ci="1"/></sourcefile>"#);
        let report =
            format!(r#"<report name="a"><package name="shop">{}{}</package></report>"#, file("Feed.kt"), file(name));
        p.write("jacoco.xml", report).check("jacoco.xml")
    };
    with("Emitters.kt").never_says("unmatched-path");
    with("Basket.kt").notes("unmatched-path");
}
