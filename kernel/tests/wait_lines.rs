//! Wait lines against their naive twin: the same program with every condition polled, so that
//! each blocked puck stays in the ready order and is tested in every sweep.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use puck_kernel::*;

#[derive(Clone, Default)]
struct Shop {
    is_naive: bool,
    stock: [i32; 2],
    changed: [ControlVariable; 2],
    /// By slot: the puck, its number and what it needs.
    customers: Vec<(PuckId, i32, i32)>,
    diary: Vec<(f64, i32)>,
    tests: usize,
}

fn enrol(shop: &mut Shop, _: &mut Core, puck: PuckId, number: i32, need: i32) {
    shop.customers.resize(
        shop.customers.len().max(puck.slot() + 1),
        Default::default(),
    );
    shop.customers[puck.slot()] = (puck, number, need);
}

fn has_enough(shop: &mut Shop, core: &mut Core, shelf: i32) -> bool {
    let need = shop.customers[core.active().slot()].2;
    shop.tests += 1;
    match (shop.is_naive, shelf) {
        (true, _) => core.poll(),
        (false, 0) => core.read(&mut shop.changed[0]),
        (false, _) => core.read_anything(),
    }
    core.distinguish(need.into_word());
    shop.stock[shelf as usize] >= need
}

fn trade(shop: &mut Shop, core: &mut Core, shelf: i32, sign: i32) {
    let (_, number, need) = shop.customers[core.active().slot()];
    shop.stock[shelf as usize] += sign * need;
    shop.diary.push((core.now().0, number));
    core.signal(shop.changed[shelf as usize]);
}

/// Changes another customer's priority or need, whatever that customer is doing.
fn meddle(shop: &mut Shop, core: &mut Core, choice: i32) {
    let slot = choice as usize % shop.customers.len();
    let (victim, _, need) = &mut shop.customers[slot];
    if core.state(*victim) == PuckState::Blocked {
        if choice % 2 == 0 {
            core.set_priority(*victim, choice % 3);
        } else {
            *need = 1 + choice % 3;
            core.isolate(*victim);
        }
    }
}

fn step((kind, choice): (u8, i32)) -> Vec<Stmt> {
    let shelf = || Expr::from(choice % 2);
    match kind {
        0..=2 => vec![
            Stmt::wait_until(call(has_enough, [shelf()])),
            run(trade, [shelf(), (-1).into()]),
        ],
        3..=5 => vec![run(trade, [shelf(), 1.into()])],
        6 => vec![Stmt::Advance(f64::from(choice % 3).into())],
        7 => vec![Stmt::RestartSweep],
        8 => vec![Stmt::YieldInPlace],
        9 => vec![Stmt::Yield],
        _ => vec![run(meddle, [choice.into()])],
    }
}

/// Each customer is a route, a priority, a need and an arrival time.
fn visit(routes: &[Vec<Stmt>], customers: &[(usize, i32, i32, u8)], is_naive: bool) -> Shop {
    let mut program = Program::default();
    let child = Place::Global(program.global("child", Type::Puck, false));
    let labels: Vec<_> = routes.iter().map(|_| program.label("route")).collect();
    let mut main = Vec::new();
    for (number, &(route, priority, need, arrival)) in (0..).zip(customers) {
        main.push(Stmt::Fork(Box::new(Fork {
            delay: Some(f64::from(arrival).into()),
            priority: Some(priority.into()),
            child: Some(child.clone()),
            body: vec![Stmt::Goto(labels[route % labels.len()])],
        })));
        main.push(run(
            enrol,
            [child.get(), Expr::Integer(number), need.into()],
        ));
    }
    main.push(Stmt::RestartSweep);
    for (label, route) in labels.into_iter().zip(routes) {
        main.extend([Stmt::Terminate, Stmt::Label(label)]);
        main.extend(route.iter().cloned());
    }
    program.procedure(Procedure::new("main", main));
    let shop = Shop {
        is_naive,
        stock: [2, 2],
        ..Shop::default()
    };
    let mut machine = Machine::new(&program, vec![Box::new(shop)], Sweeping::OnRequest).unwrap();
    assert_eq!(machine.run(u64::MAX), Ok(Stop::Idle));
    machine.library::<Shop>().unwrap().clone()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(3), ..Default::default() })]

    #[test]
    fn lines_agree_with_polling(
        routes in prop::collection::vec(prop::collection::vec((0u8..11, 0..60), 1..12), 1..4),
        customers in prop::collection::vec((0usize..4, 0..3, 1..4, 0u8..6), 1..40),
    ) {
        let routes: Vec<Vec<_>> = routes.into_iter().map(|route| route.into_iter().flat_map(step).collect()).collect();
        prop_assert_eq!(visit(&routes, &customers, false).diary, visit(&routes, &customers, true).diary);
    }
}

#[test]
fn a_change_tests_a_few_waiters_and_not_the_herd() {
    let route = [(0, 0), (6, 1), (3, 0), (7, 0)]
        .into_iter()
        .flat_map(step)
        .collect();
    let shop = visit(&[route], &[(0, 0, 2, 0); 1000], false);
    assert_eq!(shop.diary.len(), 2000);
    assert!(shop.tests <= 3000, "{} tests", shop.tests);
}

fn note(shop: &mut Shop, core: &mut Core, number: i32) {
    shop.diary.push((core.now().0, number));
}

/// Pucks that change two counters and wait on them. Gives what they noted, and the steps taken.
fn count(routes: &[Vec<(u8, i32)>], spares: bool) -> (Vec<(f64, i32)>, usize) {
    use Relation::*;
    let mut program = Program::default();
    let counters = ["a", "b"].map(|name| Place::Global(program.global(name, Type::Integer, true)));
    let mut main = Vec::new();
    for (number, route) in (0..).zip(routes) {
        let step = |&(kind, choice): &(u8, i32)| {
            let (counter, value) = (&counters[choice as usize % 2], Expr::from(choice / 2 % 3));
            let relation = [Less, Equal, Greater, NotEqual, GreaterOrEqual][choice as usize % 5];
            let step = match kind {
                0 => Stmt::wait_until(counter.get().compare(relation, value)),
                1 => Stmt::wait_until(counters[0].get().compare(relation, counters[1].get())),
                2 => Stmt::Advance(f64::from(choice % 2).into()),
                3 => Stmt::Yield,
                _ => counter.set(value),
            };
            [step, run(note, [Expr::Integer(number)])]
        };
        main.push(Stmt::Fork(Box::new(Fork {
            delay: None,
            priority: Some((number % 2).into()),
            child: None,
            body: route
                .iter()
                .flat_map(step)
                .chain([Stmt::Terminate])
                .collect(),
        })));
    }
    program.procedure(Procedure::new("main", main));
    let shop = Box::new(Shop::default());
    let mut machine = Machine::new(&program, vec![shop], Sweeping::AfterEveryTurn).unwrap();
    machine.set_engine(Engine::Bytecode);
    if spares {
        machine.spare_hopeless_tests(&[]);
    }
    let steps = (0..)
        .take_while(|_| machine.run(1) == Ok(Stop::Paused))
        .count();
    (machine.library::<Shop>().unwrap().diary.clone(), steps)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(4), ..Default::default() })]

    #[test]
    fn sparing_hopeless_tests_changes_nothing(
        routes in prop::collection::vec(prop::collection::vec((0u8..8, 0..30), 1..16), 1..10),
    ) {
        prop_assert_eq!(count(&routes, true).0, count(&routes, false).0);
    }
}

#[test]
fn a_comparison_that_is_still_false_costs_no_turn() {
    let (wait_for_two, set_one, delay) = ((0, 16), (4, 2), (2, 1));
    let routes = [vec![wait_for_two], [set_one, delay].repeat(100)];
    assert!(count(&routes, true).1 + 99 <= count(&routes, false).1);
}
