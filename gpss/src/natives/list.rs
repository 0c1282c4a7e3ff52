//! Every native function, with its name and the most that it may do.
//!
//! Saved programs call functions by these names, so a name never changes, wherever its function moves.

use puck_kernel::Act::{
    Draw, MovePucks, Outside, Poll, ReadAnything, ReadClock, RestartSweep, Store,
};
use puck_kernel::{Native, Topics, natives};

use crate::world::site::{ANY, FULL, HALF};
use crate::world::{
    advance, ampervariable, assembly, availability, block, chain, checks, definition, description,
    edits, external, facility, file, generate, group, input, math, matrix, output, parameter,
    print, queue, random, run, savevalue, search, site, storage, stretch, switch, table, text,
    transaction,
};

/// What the compiler has handed over: names, pictures, the points of functions.
pub(crate) const MODEL: Topics = Topics::numbered(0);
/// The termination count, the last reset, and the numbering of transactions.
pub(super) const RUN: Topics = Topics::numbered(1);
/// Their parameters and flags. A warning reads them.
pub(crate) const TRANSACTIONS: Topics = Topics::numbered(2);
/// Which statement each block stands for, and the state of each GENERATE.
pub(super) const BLOCKS: Topics = Topics::numbered(3);
/// The counts of the blocks, and which blocks the mover is between. Warnings and faults catch up
/// with these by themselves (`stretch`).
pub(crate) const COUNTS: Topics = Topics::numbered(4);
/// Assembly sets.
pub(super) const SETS: Topics = Topics::numbered(5);
/// The search under way, and so whose attributes an operand means.
pub(crate) const SEARCH: Topics = Topics::numbered(6);
pub(super) const FACILITIES: Topics = Topics::numbered(7);
pub(super) const STORAGES: Topics = Topics::numbered(8);
pub(super) const QUEUES: Topics = Topics::numbered(9);
pub(super) const SWITCHES: Topics = Topics::numbered(10);
pub(super) const CHAINS: Topics = Topics::numbered(11);
pub(super) const GROUPS: Topics = Topics::numbered(12);
pub(super) const TABLES: Topics = Topics::numbered(13);
pub(super) const STREAMS: Topics = Topics::numbered(14);
pub(super) const SAVEVALUES: Topics = Topics::numbered(15);
pub(super) const MATRICES: Topics = Topics::numbered(16);
/// Arrays and strings. Single numbers are globals of the kernel.
pub(super) const AMPERVARIABLES: Topics = Topics::numbered(17);
/// Which functions and variables are in force, and which are being evaluated.
pub(super) const DEFINITIONS: Topics = Topics::numbered(18);
pub(super) const FILES: Topics = Topics::numbered(19);
/// What one statement's native functions hand to each other.
pub(super) const HANDED: Topics = Topics::numbered(20);
const EVERYTHING: Topics = Topics::ALL;

/// Those that a program can call, once it imports `<gpss>`.
#[rustfmt::skip]
pub(super) fn callable() -> Vec<Native> {
    natives! {
        advance_enter = advance::enter, changes(TRANSACTIONS, COUNTS);
        advance_is_suspended = advance::is_suspended, reads(TRANSACTIONS), changes(TRANSACTIONS), does(MovePucks);

        ampervariable_real = ampervariable::real, reads(AMPERVARIABLES);
        ampervariable_integer = ampervariable::integer, reads(AMPERVARIABLES);
        ampervariable_text = ampervariable::text, reads(AMPERVARIABLES);
        ampervariable_assign = ampervariable::assign, signals(AMPERVARIABLES);
        ampervariable_assign_text = ampervariable::assign_text, signals(AMPERVARIABLES);

        assembly_begin_split = assembly::begin_split;
        assembly_add_copy = assembly::add_copy, reads(BLOCKS, TRANSACTIONS), changes(TRANSACTIONS, COUNTS, RUN), signals(SETS), does(MovePucks);
        assembly_number_copy = assembly::number_copy, reads(TRANSACTIONS), changes(TRANSACTIONS, SEARCH), does(MovePucks, Outside);
        assembly_assemble = assembly::assemble, reads(SETS, TRANSACTIONS, FACILITIES), changes(TRANSACTIONS, COUNTS), signals(SETS, GROUPS), does(MovePucks, RestartSweep, Outside);
        assembly_gather = assembly::gather, reads(SETS, TRANSACTIONS, COUNTS), changes(TRANSACTIONS), signals(SETS), does(MovePucks, RestartSweep);
        assembly_meet = assembly::meet, reads(BLOCKS, SETS, TRANSACTIONS, COUNTS), changes(TRANSACTIONS), signals(SETS), does(MovePucks, RestartSweep);
        assembly_waits_at = assembly::waits_at, reads(BLOCKS, SETS, TRANSACTIONS, SEARCH);
        assembly_size = assembly::size, reads(SETS, TRANSACTIONS, SEARCH);

        availability_figure = availability::figure, reads(FACILITIES, STORAGES), does(ReadAnything);
        availability_entries = availability::entries, reads(FACILITIES, STORAGES), does(ReadAnything);
        availability_outages = availability::outages, reads(FACILITIES, STORAGES), does(ReadAnything);

        block_enter = block::enter, changes(TRANSACTIONS, COUNTS);
        block_enter_towards = block::enter_towards, reads(BLOCKS), changes(TRANSACTIONS, COUNTS);
        block_offer_both = block::offer_both, reads(BLOCKS), changes(TRANSACTIONS, COUNTS);
        block_first_choice = block::first_choice, reads(TRANSACTIONS, COUNTS);
        block_second_choice = block::second_choice, reads(TRANSACTIONS);
        block_here = block::here, reads(TRANSACTIONS, COUNTS);
        block_aim_at = block::aim_at, reads(BLOCKS, COUNTS), changes(TRANSACTIONS);
        block_next_version = block::next_version, reads(BLOCKS, TRANSACTIONS, COUNTS);
        block_home_version = block::home_version, reads(BLOCKS, TRANSACTIONS, COUNTS);
        block_following_refuses = block::following_refuses, reads(BLOCKS, TRANSACTIONS, COUNTS);
        block_version_of = block::version_of, reads(BLOCKS);
        block_run_off_the_end = block::run_off_the_end;
        block_redefine = block::redefine, reads(BLOCKS, TRANSACTIONS), changes(BLOCKS, COUNTS, RUN), does(MovePucks);
        block_total = block::total, reads(BLOCKS, COUNTS), does(ReadAnything);
        block_contents = block::contents, reads(BLOCKS, COUNTS, TRANSACTIONS), does(ReadAnything);

        chain_lets_pass = chain::lets_pass, reads(CHAINS), changes(CHAINS);
        chain_link = chain::link, changes(TRANSACTIONS), signals(CHAINS);
        chain_link_in_order = chain::link_in_order, reads(TRANSACTIONS, SEARCH), changes(TRANSACTIONS, SEARCH), signals(CHAINS);
        chain_begin_search = chain::begin_search, reads(CHAINS), changes(CHAINS, SEARCH);
        chain_unlink_candidate = chain::unlink_candidate, reads(BLOCKS, CHAINS, SEARCH), changes(SEARCH, TRANSACTIONS, COUNTS), signals(CHAINS), does(MovePucks, RestartSweep);
        chain_length = chain::length, reads(CHAINS);
        chain_maximum = chain::maximum, reads(CHAINS);
        chain_entries = chain::entries, reads(CHAINS);
        chain_average_length = chain::average_length, reads(CHAINS), does(ReadClock);
        chain_average_time = chain::average_time, reads(CHAINS), does(ReadClock);

        definition_put_in_force = definition::put_in_force, changes(DEFINITIONS);
        definition_end = definition::end, changes(DEFINITIONS);
        definition_in_force = definition::in_force, reads(DEFINITIONS);
        definition_begin = definition::begin, reads(DEFINITIONS), changes(DEFINITIONS);
        definition_interpolate = definition::interpolate, reads(MODEL);
        definition_step = definition::step, reads(MODEL);
        definition_list = definition::list, reads(MODEL);

        edits_begin = edits::begin, changes(MODEL);
        edits_raw = edits::raw, changes(MODEL);
        edits_standard = edits::standard, changes(MODEL);
        edits_line = edits::line, changes(MODEL);
        edits_text = edits::text, changes(MODEL);
        edits_value = edits::value, changes(MODEL);
        edits_topic = edits::topic, changes(MODEL);
        edits_choose = edits::choose, changes(MODEL);
        edits_rows = edits::rows, changes(MODEL);
        edits_column = edits::column, changes(MODEL);
        edits_graph = edits::graph, changes(MODEL);
        edits_origin = edits::origin, changes(MODEL);
        edits_bars = edits::bars, changes(MODEL);
        edits_classes = edits::classes, changes(MODEL);
        edits_scale = edits::scale, changes(MODEL);
        edits_steps = edits::steps, changes(MODEL);
        edits_caption = edits::caption, changes(MODEL);

        external_number = external::number, changes(HANDED);
        external_text = external::text, changes(HANDED);
        external_array = external::array, reads(AMPERVARIABLES), changes(HANDED);
        external_call = external::call, reads(HANDED), changes(HANDED), signals(AMPERVARIABLES), does(Store, Outside);
        external_result = external::result, reads(HANDED);

        facility_is_free = facility::is_free, reads(FACILITIES, TRANSACTIONS);
        facility_seize = facility::seize, changes(TRANSACTIONS), signals(FACILITIES), does(RestartSweep);
        facility_release = facility::release, reads(FACILITIES, TRANSACTIONS), changes(TRANSACTIONS), signals(FACILITIES), does(MovePucks, RestartSweep);
        facility_hand_back = facility::hand_back, reads(FACILITIES, TRANSACTIONS), changes(TRANSACTIONS), signals(FACILITIES), does(MovePucks, RestartSweep);
        facility_preempt = facility::preempt, reads(FACILITIES, TRANSACTIONS), changes(TRANSACTIONS), signals(FACILITIES), does(MovePucks, RestartSweep);
        facility_settle_outage = facility::settle_outage, reads(FACILITIES, TRANSACTIONS), changes(TRANSACTIONS), signals(FACILITIES), does(MovePucks, RestartSweep);
        facility_end_outage = facility::end_outage, reads(FACILITIES, TRANSACTIONS), changes(TRANSACTIONS), signals(FACILITIES), does(MovePucks, RestartSweep);
        facility_is_preemptable = facility::is_preemptable, reads(FACILITIES, TRANSACTIONS), does(ReadAnything);
        facility_can_displace_owner = facility::can_displace_owner, reads(FACILITIES, TRANSACTIONS, BLOCKS, COUNTS);
        facility_save_owners_time = facility::save_owners_time, reads(FACILITIES, TRANSACTIONS), changes(TRANSACTIONS), does(MovePucks, Outside);
        facility_displace_owner = facility::displace_owner, reads(FACILITIES, TRANSACTIONS, BLOCKS, COUNTS), changes(TRANSACTIONS), does(MovePucks);
        facility_evict_waiters = facility::evict_waiters, reads(FACILITIES, TRANSACTIONS, BLOCKS, COUNTS), changes(TRANSACTIONS), does(MovePucks);
        facility_dismiss_owner = facility::dismiss_owner, reads(FACILITIES), changes(FACILITIES, TRANSACTIONS);
        facility_begin_outage = facility::begin_outage, reads(FACILITIES), changes(FACILITIES);
        facility_gate = facility::gate, reads(FACILITIES), changes(FACILITIES);
        facility_evict_interrupted = facility::evict_interrupted, reads(FACILITIES, TRANSACTIONS, BLOCKS, COUNTS), changes(FACILITIES, TRANSACTIONS), does(MovePucks);
        facility_privilege_waiters = facility::privilege_waiters, changes(FACILITIES);
        facility_is = facility::is, reads(FACILITIES);

        file_define = file::define, reads(FILES), changes(FILES);
        file_state_format = file::state_format, reads(FILES), changes(FILES);
        file_close = file::close, reads(FILES, TRANSACTIONS), changes(FILES), does(Outside);

        generate_needs_priming = generate::needs_priming, reads(BLOCKS, COUNTS), changes(BLOCKS, TRANSACTIONS);
        generate_set_limit = generate::set_limit, changes(BLOCKS);
        generate_is_below_limit = generate::is_below_limit, reads(BLOCKS), changes(BLOCKS);
        generate_create = generate::create, changes(TRANSACTIONS, RUN);
        generate_arrive = generate::arrive, changes(TRANSACTIONS, COUNTS);
        generate_hold = generate::hold, changes(TRANSACTIONS, COUNTS);
        generate_release = generate::release, reads(TRANSACTIONS), changes(TRANSACTIONS);
        generate_refuse_entry = generate::refuse_entry;

        group_join = group::join, reads(GROUPS), changes(TRANSACTIONS), signals(GROUPS);
        group_leave = group::leave, reads(GROUPS, SEARCH), changes(TRANSACTIONS), signals(GROUPS);
        group_has_mover = group::has_mover, reads(GROUPS), changes(GROUPS);
        group_has_number = group::has_number, reads(GROUPS), changes(GROUPS);
        group_add_number = group::add_number, reads(GROUPS), signals(GROUPS);
        group_remove_number = group::remove_number, reads(GROUPS), signals(GROUPS);
        group_begin_search = group::begin_search, reads(GROUPS), changes(GROUPS, SEARCH);
        group_size = group::size, reads(GROUPS);

        input_begin = input::begin, reads(FILES), changes(FILES, HANDED);
        input_expect = input::expect, changes(HANDED);
        input_expect_repeats = input::expect_repeats, changes(HANDED);
        input_expect_errors = input::expect_errors, changes(HANDED);
        input_read_number = input::read_number, reads(FILES, HANDED), changes(FILES, HANDED), does(Outside);
        input_read_word = input::read_word, reads(FILES, HANDED), changes(FILES, HANDED), does(Outside);
        input_read_line = input::read_line, reads(FILES, HANDED), changes(FILES, HANDED), does(Outside);
        input_number = input::number, reads(HANDED);
        input_text = input::text, reads(HANDED);
        input_has_ended = input::has_ended, reads(HANDED);
        input_give_up = input::give_up, reads(HANDED), changes(HANDED);

        math_truncate = math::truncate, reads(TRANSACTIONS), does(Outside);
        math_fit = math::fit, reads(TRANSACTIONS), does(Outside);
        math_divide = math::divide, reads(TRANSACTIONS), does(Outside);
        math_divide_reals = math::divide_reals, reads(TRANSACTIONS), does(Outside);
        math_remainder = math::remainder;
        math_remainder_reals = math::remainder_reals;
        math_apply = math::apply;

        matrix_define = matrix::define, changes(MATRICES);
        matrix_real = matrix::real, reads(MATRICES);
        matrix_integer = matrix::integer, reads(MATRICES);
        matrix_is_defined = matrix::is_defined, reads(MATRICES);
        matrix_select = matrix::select, reads(MATRICES), changes(HANDED);
        matrix_assign = matrix::assign, reads(HANDED, TRANSACTIONS), signals(MATRICES), does(Outside);

        output_integer = output::integer, changes(HANDED);
        output_real = output::real, changes(HANDED);
        output_text = output::text, changes(HANDED);
        output_string = output::string, reads(FILES), changes(FILES), does(Outside);
        output_picture = output::picture, reads(FILES, HANDED, MODEL), changes(FILES, HANDED), does(Outside);

        parameter_real = parameter::real, reads(TRANSACTIONS, SEARCH);
        parameter_integer = parameter::integer, reads(TRANSACTIONS, SEARCH);
        parameter_assign = parameter::assign, reads(TRANSACTIONS, SEARCH), changes(TRANSACTIONS), does(MovePucks, Outside);
        parameter_assign_wrapping = parameter::assign_wrapping, reads(TRANSACTIONS, SEARCH), changes(TRANSACTIONS), does(MovePucks, Outside);
        parameter_count_down = parameter::count_down, reads(TRANSACTIONS), changes(TRANSACTIONS), does(Outside);
        parameter_own_shape = parameter::own_shape, reads(TRANSACTIONS);
        parameter_reshape = parameter::reshape, reads(TRANSACTIONS);

        print_topic = print::topic, reads(EVERYTHING), changes(FACILITIES, QUEUES), does(Outside);

        queue_join = queue::join, changes(TRANSACTIONS), signals(QUEUES);
        queue_depart = queue::depart, reads(QUEUES, TRANSACTIONS), changes(TRANSACTIONS, TABLES), signals(QUEUES), does(Outside);
        queue_length = queue::length, reads(QUEUES);
        queue_maximum = queue::maximum, reads(QUEUES);
        queue_entries = queue::entries, reads(QUEUES);
        queue_zero_entries = queue::zero_entries, reads(QUEUES);
        queue_average_length = queue::average_length, reads(QUEUES), changes(QUEUES), does(ReadClock);
        queue_average_time = queue::average_time, reads(QUEUES), changes(QUEUES), does(ReadClock);
        queue_average_delay = queue::average_delay, reads(QUEUES), changes(QUEUES), does(ReadClock);

        random_fraction = random::fraction, reads(STREAMS), changes(STREAMS), does(Draw);
        random_thousandths = random::thousandths, reads(STREAMS), changes(STREAMS), does(Draw);
        random_spread = random::spread, reads(STREAMS), changes(STREAMS), does(Draw);
        random_pick = random::pick, reads(STREAMS), changes(STREAMS), does(Draw);
        random_exponential = random::exponential, reads(STREAMS), changes(STREAMS), does(Draw);
        random_normal = random::normal, reads(STREAMS), changes(STREAMS), does(Draw);
        random_triangular = random::triangular, reads(STREAMS), changes(STREAMS), does(Draw);
        random_argument = random::argument, changes(HANDED);
        random_variate = random::variate, reads(STREAMS, HANDED), changes(STREAMS, HANDED), does(Draw);
        random_seek = random::seek, changes(STREAMS);
        random_position = random::position, reads(STREAMS), does(Poll);

        run_at_statement = run::at_statement, changes(RUN);
        run_set_count = run::set_count, changes(RUN);
        run_start = run::start, changes(RUN);
        run_spare = run::spare, changes(RUN);
        run_begin_priming = run::begin_priming, changes(TRANSACTIONS, RUN), does(MovePucks);
        run_terminate = run::terminate, reads(EVERYTHING), changes(FACILITIES, TRANSACTIONS, COUNTS, RUN, QUEUES), signals(SETS, GROUPS), does(MovePucks, Outside);
        run_prints = run::prints, reads(RUN);
        run_finish = run::finish, reads(EVERYTHING), changes(FACILITIES, QUEUES), does(Outside);
        run_range = run::range;
        run_reset = run::reset, reads(RUN), changes(RUN, COUNTS, FACILITIES, STORAGES, QUEUES, CHAINS, TABLES, STREAMS), does(MovePucks);
        run_clear = run::clear, reads(RUN), changes(EVERYTHING), does(MovePucks);
        run_termination_count = run::termination_count, reads(RUN), does(ReadAnything);
        run_relative_clock = run::relative_clock, reads(RUN), does(ReadClock);
        run_next_clock = run::next_clock, does(ReadAnything);

        savevalue_real = savevalue::real, reads(SAVEVALUES);
        savevalue_integer = savevalue::integer, reads(SAVEVALUES);
        savevalue_assign = savevalue::assign, reads(TRANSACTIONS), signals(SAVEVALUES), does(Outside);

        search_next = search::next, reads(SEARCH, CHAINS, GROUPS), changes(SEARCH);
        search_hit = search::hit, changes(SEARCH);
        search_altered = search::altered, changes(SEARCH);
        search_consider = search::consider, changes(SEARCH);
        search_choose_best = search::choose_best, reads(SEARCH), changes(SEARCH);
        search_end = search::end, reads(SEARCH), changes(SEARCH);

        storage_define = storage::define, reads(STORAGES, TRANSACTIONS), signals(STORAGES), does(RestartSweep, Outside);
        storage_reschedule = storage::reschedule, reads(STORAGES), signals(STORAGES), does(RestartSweep);
        storage_has_room = storage::has_room, reads(STORAGES);
        storage_is = storage::is, reads(STORAGES);
        storage_contents = storage::contents, reads(STORAGES);
        storage_maximum = storage::maximum, reads(STORAGES);
        storage_remaining = storage::remaining, reads(STORAGES);
        storage_enter = storage::enter, changes(TRANSACTIONS), signals(STORAGES), does(RestartSweep);
        storage_set_available = storage::set_available, signals(STORAGES), does(RestartSweep);
        storage_leave = storage::leave, reads(STORAGES), signals(STORAGES), does(RestartSweep);
        storage_gate = storage::gate, reads(STORAGES), changes(STORAGES);

        switch_turn = switch::turn, signals(SWITCHES);
        switch_invert = switch::invert, signals(SWITCHES);
        switch_is = switch::is, reads(SWITCHES);
        switch_gate = switch::gate, reads(SWITCHES), changes(SWITCHES);

        table_define = table::define, changes(TABLES), does(MovePucks);
        table_set_mode = table::set_mode, changes(TABLES, RUN);
        table_watch_queue = table::watch_queue, changes(QUEUES);
        table_tabulate = table::tabulate, reads(TABLES, TRANSACTIONS), changes(TABLES), does(Outside);
        table_tabulate_weighted = table::tabulate_weighted, reads(TABLES, TRANSACTIONS), changes(TABLES), does(Outside);
        table_untimed_interval = table::untimed_interval, reads(TABLES);
        table_start_timer = table::start_timer, changes(TABLES, TRANSACTIONS, RUN);
        table_close_interval = table::close_interval, reads(TABLES), changes(TABLES);
        table_mean = table::mean, reads(TABLES), does(ReadAnything);
        table_count = table::count, reads(TABLES), does(ReadAnything);
        table_deviation = table::deviation, reads(TABLES), does(ReadAnything);

        tables_pool = description::pool, changes(MODEL);
        tables_name = description::name, changes(MODEL);
        tables_block = description::block, changes(MODEL);
        tables_definition = description::definition, changes(MODEL);
        tables_point = description::point, changes(MODEL);
        tables_number = description::number, changes(MODEL);
        tables_array = description::array, changes(MODEL);
        tables_string = description::string, changes(MODEL);
        tables_file = description::file, changes(MODEL);
        tables_picture = description::picture, changes(MODEL);
        tables_end = description::end, changes(EVERYTHING);

        text_join = text::join;
        text_length = text::length;
        text_part = text::part;
        text_compare = text::compare;
        text_name_of = text::name_of, reads(MODEL);
        text_date = text::date, does(Outside);
        text_time_of_day = text::time_of_day, does(Outside);
        text_stopwatch = text::stopwatch, does(Poll, Outside);

        transaction_id = transaction::id, reads(TRANSACTIONS, SEARCH);
        transaction_priority = transaction::priority, reads(SEARCH);
        transaction_set_priority = transaction::set_priority, reads(SEARCH), does(MovePucks, RestartSweep);
        transaction_transit_time = transaction::transit_time, reads(TRANSACTIONS, SEARCH), does(ReadClock);
        transaction_mark = transaction::mark, changes(TRANSACTIONS);
        transaction_refuse = transaction::refuse, changes(TRANSACTIONS);
        transaction_set_tracing = transaction::set_tracing, changes(TRANSACTIONS);
        transaction_was_delayed = transaction::was_delayed, reads(TRANSACTIONS), changes(TRANSACTIONS);
        transaction_trace = transaction::trace, reads(TRANSACTIONS, COUNTS), does(Outside);
        transaction_check_return = transaction::check_return, reads(TRANSACTIONS);
    }
}

/// Those that no expansion prints.
#[rustfmt::skip]
pub(super) fn internal() -> Vec<Native> {
    natives! {
        advance_begin = advance::begin, changes(TRANSACTIONS);
        facility_pass_gate = facility::pass_gate, reads(FACILITIES), changes(FACILITIES);
        generate_mark = generate::mark, changes(TRANSACTIONS);
        generate_detain = generate::detain, reads(COUNTS), changes(TRANSACTIONS);
        matrix_assign_in = matrix::assign_in, reads(HANDED, TRANSACTIONS), signals(MATRICES), does(Outside);
        site_number_copy = site::number_copy, reads(TRANSACTIONS), changes(TRANSACTIONS, SEARCH), does(MovePucks, Outside);
        site_integer = site::integer::<ANY>, reads(TRANSACTIONS, SEARCH);
        site_fullword = site::integer::<FULL>, reads(TRANSACTIONS);
        site_halfword = site::integer::<HALF>, reads(TRANSACTIONS);
        site_real = site::real, reads(TRANSACTIONS, SEARCH);
        site_assign = site::assign, reads(TRANSACTIONS), changes(TRANSACTIONS), does(Outside);
        site_assign_integer = site::assign_integer::<ANY>, reads(TRANSACTIONS), changes(TRANSACTIONS), does(Outside);
        site_assign_fullword = site::assign_integer::<FULL>, reads(TRANSACTIONS), changes(TRANSACTIONS), does(Outside);
        site_assign_halfword = site::assign_integer::<HALF>, reads(TRANSACTIONS), changes(TRANSACTIONS), does(Outside);
        site_count_down = site::count_down, reads(TRANSACTIONS), changes(TRANSACTIONS), does(Outside);
        storage_pass_gate = storage::pass_gate, reads(STORAGES), changes(STORAGES);
        stretch_pass = stretch::pass::<false>, changes(TRANSACTIONS, COUNTS);
        stretch_pass_keeping_contents = stretch::pass::<true>, changes(TRANSACTIONS, COUNTS);
        stretch_break_off = stretch::break_off, changes(TRANSACTIONS, COUNTS);
        transaction_mark_time = transaction::mark_time, reads(TRANSACTIONS, SEARCH);

        random_replicate = random::replicate, changes(STREAMS);
        transaction_adopt = transaction::adopt, changes(TRANSACTIONS, RUN);
        transaction_withdraw = transaction::withdraw, reads(TRANSACTIONS, FACILITIES), changes(TRANSACTIONS, COUNTS), signals(SETS, GROUPS), does(Outside);
        checks_number = checks::number, reads(MODEL, BLOCKS);
        checks_choice = checks::choice, reads(MODEL, BLOCKS);
        checks_puck = checks::puck, reads(MODEL, BLOCKS);
        checks_state = checks::state, reads(HANDED, SEARCH, CHAINS, MATRICES, COUNTS), changes(TRANSACTIONS);
    }
}
