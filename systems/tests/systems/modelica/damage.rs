//! Damaged files are refused or run. `HARELAY_CASES` sets how many are tried.

use fastrand::Rng;
use harelay_engine::Simulation;
use harelay_statecharts::{Limits, Loader};
use harelay_systems::SystemLoader;

use super::harness::{BALL, LINE, described};
use crate::harness::{Folder, seconds};

const MIXED: &str = "package P
  import P.Inner.* ;
  type Mode = enumeration ( ON , OFF ) ;
  type Level = Real ( unit = \"m\" ) ;
  package Inner constant Real k = 2 ; end Inner ;
  record R parameter Real a = 1 ; end R ;
  function f input Real a ; input Real b = k ; output Real y ;
  algorithm if a > b then y := a ; else y := min ( a , b ) ; end if ; end f ;
  model Lag parameter R r ( a = 2 ) ; input Real u = 1 ; Level x ( start = 1 ) ;
  equation der ( x ) = r.a * ( u - x ) ; end Lag ;
  model M
    extends Lag ( u = 2 ) ;
    Lag lag ( u = f ( x ) ) ;
    Mode mode ;
    Integer n ;
  initial equation x = k ;
  equation
    when sample ( 0 , 1 ) then n = pre ( n ) + randint ( 1 , 2 ) ; end when ;
    when lag.x > 1.5 then mode = Mode.OFF ; reinit ( x , 0 ) ;
    elsewhen time >= 2 then mode = Mode.ON ; end when ;
  end M ;
end P ;";

/// Drops, repeats, swaps or replaces one of the pieces.
fn mutate(mut pieces: Vec<&[u8]>, rng: &mut Rng) -> Vec<u8> {
    let (a, b) = (rng.usize(..pieces.len()), rng.usize(..pieces.len()));
    match rng.u8(..4) {
        0 => _ = pieces.remove(a),
        1 => pieces.insert(a, pieces[b]),
        2 => pieces.swap(a, b),
        _ => pieces[a] = pieces[b],
    }
    pieces.concat()
}

fn damaged(rng: &mut Rng) -> Vec<u8> {
    let mut bytes = [LINE, BALL, MIXED][rng.usize(..3)].as_bytes().to_vec();
    for _ in 0..rng.u8(1..3) {
        let position = rng.usize(..bytes.len());
        match rng.u8(..12) {
            0 => bytes[position] = rng.u8(..),
            1 => bytes.truncate(position + 2),
            2..5 => bytes = mutate(bytes.split_inclusive(|byte| *byte == b'\n').collect(), rng),
            _ => {
                let joined =
                    |a: &u8, b: &u8| a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric();
                let mut tokens: Vec<&[u8]> = bytes.chunk_by(joined).collect();
                let words: Vec<usize> =
                    (0..tokens.len()).filter(|at| tokens[*at][0].is_ascii_alphanumeric()).collect();
                // One word for another mostly passes the parser, and so tries the later stages.
                bytes = match (rng.choice(&words), rng.choice(&words)) {
                    (Some(&a), Some(&b)) if rng.bool() => {
                        tokens[a] = tokens[b];
                        tokens.concat()
                    }
                    _ => mutate(tokens, rng),
                };
            }
        }
    }
    bytes
}

#[test]
fn a_damaged_file_is_refused_with_codes_and_places_or_runs() {
    let mut limits = Limits::default();
    limits.microsteps = 1000;
    let loader = SystemLoader::new(Loader::new().limits(limits));
    loader.parse(MIXED).unwrap().advance(seconds(2.5)).unwrap();
    let cases = std::env::var("HARELAY_CASES").map_or(400, |cases| cases.parse().unwrap());
    let (file, mut runs) = (Folder::new(), 0);
    for seed in 0..cases {
        std::fs::write(file.path("m.mo"), damaged(&mut Rng::with_seed(seed))).unwrap();
        match loader.load(file.path("m.mo")) {
            Err(error) => assert!(!described(&error).is_empty(), "seed {seed}"),
            Ok(mut system) => {
                runs += 1;
                let until = system.stop_time().unwrap_or(seconds(15.0)).min(seconds(15.0));
                if let Err(fault) = system.advance(until) {
                    assert!(fault.diagnostic().code().is_some(), "seed {seed}: {fault}");
                }
            }
        }
    }
    println!("{runs} of {cases} ran");
    assert!(runs > cases / 20);
}
