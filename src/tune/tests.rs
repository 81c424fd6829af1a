use super::*;
use crate::bundle::Hypothesis;

/// Two systems make the same slips, and so outvote the one that is nearly always right.
fn development_set(careful_slips: f32) -> Vec<Bundle> {
    let mut random = fastrand::Rng::with_seed(3);
    let mut bundle = |id: usize| {
        let reference: Vec<String> = (0..10)
            .map(|_| format!("{}word", random.u32(..5000)))
            .collect();
        let mut garble = |words: &[String], rate: f32| -> Vec<String> {
            let slip = |word: &String| {
                if random.f32() < rate {
                    format!("{}slip", random.u32(..5000))
                } else {
                    word.clone()
                }
            };
            words.iter().map(slip).collect()
        };
        let sloppy = garble(&reference, 0.25);
        let texts = [
            ("careful", garble(&reference, careful_slips)),
            ("twin", garble(&sloppy, 0.05)),
            ("sloppy", sloppy),
        ];
        let hypotheses = texts.map(|(system, words)| Hypothesis::new(system, words.join(" ")));
        Bundle {
            references: vec![reference.join(" ")],
            ..Bundle::new(id.to_string(), hypotheses)
        }
    };
    (0..60).map(&mut bundle).collect()
}

fn tune(bundles: Vec<Bundle>, options: Options, threads: usize) -> (Weights, Report) {
    let tuner = Tuner {
        engine: &Engine::builder().build().unwrap(),
        options: Options {
            rounds: 2,
            folds: 2,
            ..options
        },
        fetch: &|_| None,
        progress: &|_| (),
    };
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .unwrap();
    pool.install(|| tuner.run(bundles)).unwrap()
}

#[test]
fn each_optimiser_and_objective_learns_whom_to_trust() {
    for (optimiser, objective) in [(Optimiser::Expected, "bleu+chrf"), (Optimiser::Mert, "ter")] {
        let options = Options {
            optimiser,
            objective: objective.parse().unwrap(),
            ..Options::default()
        };
        let (weights, report) = tune(development_set(0.03), options, 2);
        assert!(
            report.cross_validated.as_ref().unwrap().bleu > report.untuned.bleu + 20.0,
            "{report}"
        );
        assert_eq!(report.inputs[0].name, "careful");
        assert_eq!(Weights::parse(&weights.to_toml()).unwrap(), weights);
    }
}

#[test]
fn it_says_when_one_system_is_not_beaten() {
    let (_, report) = tune(development_set(0.0), Options::default(), 2);
    assert_eq!(report.unbeaten.as_deref(), Some("careful"));
    assert!(report.to_string().contains("does not beat \"careful\""));
}

#[test]
fn the_weights_do_not_depend_on_the_threads() {
    let options = Options {
        optimiser: Optimiser::Mert,
        ..Options::default()
    };
    let weights = |threads| tune(development_set(0.1), options.clone(), threads).0;
    assert_eq!(weights(1), weights(3));
}

#[test]
fn general_weights_name_no_system() {
    let (weights, _) = tune(
        development_set(0.1),
        Options {
            general: true,
            ..Options::default()
        },
        2,
    );
    assert!(weights.systems.is_empty());
}

#[test]
fn one_segment_or_only_empty_ones_are_enough() {
    let empty = Bundle {
        references: vec![String::new()],
        ..crate::combine::tests::bundle(&["", ""])
    };
    for bundles in [development_set(0.1)[..1].to_vec(), vec![empty; 3]] {
        let (weights, _) = tune(bundles, Options::default(), 1);
        assert_eq!(Weights::parse(&weights.to_toml()).unwrap(), weights);
    }
}

#[test]
fn an_objective_is_a_mix_of_metrics() {
    let read = |text: &str| {
        text.parse::<Objective>()
            .map(|objective| objective.to_string())
    };
    assert_eq!(read("2*TER + 4*bleu").unwrap(), "2*bleu+ter");
    assert!(read("comet").unwrap_err().contains("not bleu, chrf or ter"));
    assert!(
        read("-1*bleu")
            .unwrap_err()
            .contains("not a positive number")
    );
}
