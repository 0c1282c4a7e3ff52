//! Every native function, with its name and the most that it may do.
//!
//! Saved programs call functions by these names, so a name never changes, wherever its function moves.

use puck_kernel::Act::{
    Count, Create, Draw, MovePucks, Outside, Poll, ReadAnything, ReadClock, RestartSweep, Store,
};
use puck_kernel::{Native, Topics, natives};

use crate::runtime::conveyors::{attributes, drive, lines, riders};
use crate::runtime::federation::instances;
use crate::runtime::{
    arrays, checkpoints, conveyors, definition, entities, federation, figures, files, foreign,
    holds, input, layouts, math, messages, objects, observing, operations, picture, pucks, random,
    sets, statistics, strings,
};

/// The numbers, names and counts of uses of objects.
const OBJECTS: Topics = Topics::numbered(0);
/// The records of pucks. Making one counts it in the puck's object, and lets go of the last one's companion.
const PUCKS: Topics = Topics::numbered(1);
/// The facilities, storages and queues of `h7`.
const ENTITIES: Topics = Topics::numbered(2);
const SETS: Topics = Topics::numbered(3);
const STREAMS: Topics = Topics::numbered(4);
const STATISTICS: Topics = Topics::numbered(5);
const CONVEYORS: Topics = Topics::numbered(6);
const LAYOUTS: Topics = Topics::numbered(7);
const FILES: Topics = Topics::numbered(8);
/// The figures that are kept as data.
const REPORTS: Topics = Topics::numbered(9);
/// The warnings that have been given, and the exit code.
const MESSAGES: Topics = Topics::numbered(10);
/// The use of a statement that is being expanded.
const DEFINITION: Topics = Topics::numbered(11);
const CHECKPOINTS: Topics = Topics::numbered(12);
const FEDERATION: Topics = Topics::numbered(13);
/// What one statement's native functions hand to each other.
const HANDED: Topics = Topics::numbered(14);
const EVERYTHING: Topics = Topics::ALL;

/// Those that a procedure can name after `native`.
#[rustfmt::skip]
pub(super) fn callable() -> Vec<Native> {
    natives! {
        arrays_lower_bound = arrays::lower_bound;
        arrays_upper_bound = arrays::upper_bound;

        checkpoints_reserve = checkpoints::reserve, reads(CHECKPOINTS), changes(CHECKPOINTS);
        checkpoints_save = checkpoints::save, reads(EVERYTHING), changes(CHECKPOINTS), does(MovePucks);
        checkpoints_restore = checkpoints::restore, reads(CHECKPOINTS), changes(EVERYTHING), does(MovePucks, Store, Create);
        checkpoints_release = checkpoints::release, changes(CHECKPOINTS);

        conveyors_open = conveyors::open, changes(CONVEYORS);
        conveyors_reset = conveyors::reset, changes(CONVEYORS);
        conveyors_size = conveyors::size, changes(CONVEYORS);
        conveyors_empty = conveyors::empty, signals(CONVEYORS), does(Count);
        conveyors_add_sensor = conveyors::add_sensor, reads(CONVEYORS), changes(CONVEYORS), does(RestartSweep);
        conveyors_send = conveyors::send, reads(CONVEYORS), changes(CONVEYORS), does(RestartSweep);
        conveyors_set_speed = conveyors::set_speed, reads(CONVEYORS), changes(CONVEYORS), does(RestartSweep);
        conveyors_set_load_speed = conveyors::set_load_speed, reads(CONVEYORS), changes(CONVEYORS), does(RestartSweep);
        conveyors_catch_up = conveyors::catch_up, reads(CONVEYORS), changes(CONVEYORS), does(RestartSweep);
        conveyors_mark = conveyors::mark, reads(CONVEYORS), changes(CONVEYORS), does(RestartSweep);
        conveyors_put = conveyors::put, reads(CONVEYORS), changes(CONVEYORS), does(RestartSweep, Count);
        conveyors_take = conveyors::take, reads(CONVEYORS), signals(CONVEYORS), does(RestartSweep, Count);
        conveyors_next_notice = conveyors::next_notice, reads(CONVEYORS), changes(CONVEYORS);
        conveyors_sensed = conveyors::sensed, reads(CONVEYORS);
        conveyors_next_change = conveyors::next_change, reads(CONVEYORS);
        conveyors_figure = conveyors::figure, reads(CONVEYORS);
        conveyors_find = conveyors::find, reads(CONVEYORS);
        conveyors_count = conveyors::count, reads(CONVEYORS);
        conveyors_is_full = conveyors::is_full, reads(CONVEYORS);
        conveyors_is_in_zone = conveyors::is_in_zone, reads(CONVEYORS);
        conveyors_load_figure = conveyors::load_figure, reads(CONVEYORS), does(ReadClock);
        conveyors_obstacle = conveyors::obstacle, reads(CONVEYORS, HANDED), changes(HANDED);
        conveyors_locate_conveyor = attributes::locate_conveyor, changes(CONVEYORS);
        conveyors_locate_load = attributes::locate_load, changes(CONVEYORS);
        conveyors_locate_sensor = attributes::locate_sensor, changes(CONVEYORS);
        conveyors_show_arrival = attributes::show_arrival, reads(CONVEYORS), signals(CONVEYORS), does(Store);
        conveyors_show_sensed = attributes::show_sensed, reads(CONVEYORS), does(Store, Count);
        conveyors_show_change = attributes::show_change, reads(CONVEYORS), signals(CONVEYORS), does(Store, MovePucks);
        conveyors_announce = attributes::announce, reads(CONVEYORS), signals(CONVEYORS), does(Store, Count, MovePucks);
        conveyors_catch_up_and_announce = attributes::catch_up_and_announce, reads(CONVEYORS), signals(CONVEYORS), does(RestartSweep, Store, Count, MovePucks);
        conveyors_put_and_announce = attributes::put_and_announce, reads(CONVEYORS), signals(CONVEYORS), does(RestartSweep, Store, Count, MovePucks);
        conveyors_take_and_announce = attributes::take_and_announce, reads(CONVEYORS), signals(CONVEYORS), does(RestartSweep, Store, Count, MovePucks);
        conveyors_send_and_announce = attributes::send_and_announce, reads(CONVEYORS), signals(CONVEYORS), does(RestartSweep, Store, Count, MovePucks);
        conveyors_drive_delay = drive::delay, changes(CONVEYORS);
        conveyors_board = riders::board, reads(CONVEYORS), changes(CONVEYORS);
        conveyors_is_ride_over = riders::is_ride_over, reads(CONVEYORS), changes(CONVEYORS), does(Poll);
        conveyors_line_up = lines::line_up, reads(CONVEYORS), changes(CONVEYORS), does(RestartSweep);
        conveyors_line_up_to_merge = lines::line_up_to_merge, reads(CONVEYORS, HANDED), changes(CONVEYORS, HANDED), does(RestartSweep);
        conveyors_is_wait_over = lines::is_wait_over, reads(CONVEYORS);
        conveyors_line_waits_on = lines::line_waits_on, reads(CONVEYORS), changes(CONVEYORS), does(RestartSweep, Store);
        conveyors_leave_line = lines::leave_line, reads(CONVEYORS), changes(CONVEYORS), does(RestartSweep);

        entities_open_facility = entities::open_facility, changes(PUCKS), signals(ENTITIES), does(MovePucks, Store, Count);
        entities_open_storage = entities::open_storage, signals(ENTITIES), does(RestartSweep, Store);
        entities_reschedule = entities::reschedule, reads(ENTITIES), signals(ENTITIES), does(RestartSweep, Store);
        entities_set_storage_available = entities::set_storage_available, signals(ENTITIES), does(RestartSweep, Store);
        entities_leave = entities::leave, reads(ENTITIES), signals(ENTITIES), does(RestartSweep, Store);
        entities_open_queue = entities::open_queue, changes(ENTITIES), does(Store);
        entities_want = entities::want, changes(PUCKS), does(Store, Count);
        entities_is_free = entities::is_free, reads(ENTITIES, PUCKS), changes(PUCKS), does(Store, Count);
        entities_has_room = entities::has_room, reads(ENTITIES, PUCKS), changes(PUCKS), does(Store, Count);
        entities_is_preemptable = entities::is_preemptable, reads(ENTITIES, PUCKS), changes(PUCKS), does(ReadAnything, Store, Count);
        entities_seize = entities::seize, reads(PUCKS), changes(PUCKS), signals(ENTITIES), does(RestartSweep, Store, Count);
        entities_enter = entities::enter, reads(PUCKS), changes(PUCKS), signals(ENTITIES), does(RestartSweep, Store, Count);
        entities_preempt = entities::preempt, reads(ENTITIES, PUCKS), changes(PUCKS), signals(ENTITIES), does(RestartSweep, Store, Count, MovePucks);
        entities_give_up = entities::give_up, reads(ENTITIES, PUCKS), changes(PUCKS), signals(ENTITIES), does(RestartSweep, Store, Count, MovePucks);
        entities_release = entities::release, reads(ENTITIES, PUCKS), changes(PUCKS), signals(ENTITIES), does(RestartSweep, Store, Count, MovePucks);
        entities_set_facility_available = entities::set_facility_available, reads(ENTITIES, PUCKS), changes(PUCKS), signals(ENTITIES), does(RestartSweep, Store, Count, MovePucks);
        entities_join = entities::join, changes(PUCKS), signals(ENTITIES), does(Store, Count);
        entities_depart = entities::depart, reads(ENTITIES), changes(PUCKS), signals(ENTITIES), does(Store, Count);
        entities_figure = entities::figure, reads(ENTITIES);
        entities_holder = entities::holder, reads(ENTITIES);
        entities_reset = entities::reset, changes(ENTITIES);

        federation_join = federation::join, reads(FEDERATION), changes(FEDERATION), does(Create, Outside);
        federation_declare = federation::declare, reads(FEDERATION), changes(FEDERATION), does(Create, Outside);
        federation_send = federation::send, reads(FEDERATION), changes(FEDERATION), does(Create, Outside);
        federation_request = federation::request, reads(FEDERATION), changes(FEDERATION), does(Create, Outside);
        federation_resign = federation::resign, changes(FEDERATION), does(Outside);
        federation_granted = federation::granted, reads(FEDERATION);
        federation_take = federation::take, reads(FEDERATION), changes(FEDERATION);
        federation_heading = federation::heading, reads(FEDERATION), does(Create);
        federation_removes = federation::removes, reads(FEDERATION);
        federation_new_name = instances::new_name, reads(FEDERATION), changes(FEDERATION), does(Create);
        federation_file = instances::file, changes(FEDERATION);
        federation_named = instances::named, reads(FEDERATION);
        federation_of_object = instances::of_object, reads(FEDERATION);
        federation_delete = instances::delete, reads(FEDERATION), changes(FEDERATION), does(Create, Outside);
        federation_reflect = federation::reflect, reads(FEDERATION), does(Create, Store);

        figures_begin = figures::begin, reads(REPORTS), changes(REPORTS);
        figures_record = figures::record, reads(REPORTS), changes(REPORTS);

        files_define = files::define, reads(FILES), changes(FILES);
        files_state_format = files::state_format, reads(FILES), changes(FILES);
        files_open = files::open, reads(FILES), changes(FILES), does(Outside);
        files_close = files::close, reads(FILES), changes(FILES), does(Outside);
        files_is_open = files::is_open, reads(FILES);

        holds_is_asleep = holds::is_asleep;
        holds_reschedule = holds::reschedule, reads(PUCKS), changes(PUCKS), does(MovePucks, Store, Count);

        layouts_read = layouts::read, changes(LAYOUTS), does(Outside);
        layouts_path_length = layouts::path_length, reads(LAYOUTS);
        layouts_point = layouts::point, reads(LAYOUTS);
        layouts_path_point = layouts::path_point, reads(LAYOUTS);

        math_atan2 = math::atan2;
        math_power = math::power;
        math_scramble = math::scramble;
        math_real_time = math::real_time, does(Outside);
        math_processor_speed = math::processor_speed, does(Outside);

        messages_raise = messages::raise;

        objects_number = objects::number, reads(OBJECTS);
        objects_uses = objects::uses, reads(OBJECTS);
        objects_name = objects::name, reads(OBJECTS), does(Create);

        pucks_companion = pucks::companion, reads(PUCKS), changes(PUCKS), does(Store, Count);
        pucks_adopt = pucks::adopt, changes(PUCKS), does(Store, Count);
        pucks_restart_clock = pucks::restart_clock, does(MovePucks);
        pucks_next_time = pucks::next_time;

        observing_record_spread = observing::record_spread, reads(ENTITIES, STATISTICS), changes(REPORTS);

        operations_read_periods = operations::read_periods, reads(HANDED), changes(STATISTICS, HANDED), does(Outside);
        operations_read_observations = operations::read_observations, changes(STATISTICS), does(Outside);
        operations_set_capacity = operations::set_capacity, changes(STATISTICS);
        operations_period = operations::period, reads(STATISTICS), changes(STATISTICS);
        operations_gap = operations::gap, reads(STATISTICS), changes(STATISTICS);
        operations_observation = operations::observation, reads(STATISTICS), changes(STATISTICS);

        random_argument = random::argument, changes(HANDED);
        random_seek = random::seek, changes(STREAMS);
        random_bezier_point = random::bezier_point, changes(STREAMS);
        random_fraction = random::fraction, reads(STREAMS), changes(STREAMS), does(Draw);
        random_bezier = random::bezier, reads(STREAMS), changes(STREAMS), does(Draw);
        random_figure = random::figure, reads(STREAMS);

        sets_empty = sets::empty, changes(SETS), does(Store, Count);

        statistics_weigh = statistics::weigh, changes(STATISTICS);
        statistics_note = statistics::note, changes(STATISTICS);
        statistics_reset = statistics::reset, changes(STATISTICS);
        statistics_figure = statistics::figure, reads(STATISTICS);
        statistics_cell = statistics::cell;
        statistics_student = statistics::student;
        statistics_normal_tail = statistics::normal_tail;
        statistics_chi_square_tail = statistics::chi_square_tail;

        strings_length = strings::length;
        strings_code = strings::code;
        strings_position = strings::position;
        strings_hash = strings::hash;
        strings_ascii = strings::ascii, does(Create);
        strings_translate = strings::translate, does(Create);
    }
}

/// Those that only the emitter calls.
#[rustfmt::skip]
pub(super) fn internal() -> Vec<Native> {
    natives! {
        arrays_bounds = arrays::bounds, changes(HANDED);
        arrays_create = arrays::create, reads(HANDED), changes(HANDED), does(Create, Store);
        arrays_subscript = arrays::subscript;
        arrays_end = arrays::end;

        definition_procedure = definition::procedure, reads(DEFINITION), changes(DEFINITION);
        definition_subject = definition::subject, reads(DEFINITION), changes(DEFINITION);
        definition_argument = definition::argument, reads(DEFINITION), does(Create);
        definition_type_name = definition::type_name, reads(DEFINITION), does(Create);
        definition_expand = definition::expand, reads(DEFINITION, HANDED), changes(DEFINITION, HANDED, MESSAGES);
        definition_diagnose = definition::diagnose, reads(DEFINITION, HANDED), changes(DEFINITION, HANDED, MESSAGES);

        files_print = files::print, does(Outside);
        files_write = files::write, reads(FILES), changes(FILES), does(Outside);

        foreign_pass_integer = foreign::pass_integer, changes(HANDED);
        foreign_pass_real = foreign::pass_real, changes(HANDED);
        foreign_pass_boolean = foreign::pass_boolean, changes(HANDED);
        foreign_pass_object = foreign::pass_object, changes(HANDED);
        foreign_take_integer = foreign::take_integer, reads(HANDED);
        foreign_take_real = foreign::take_real, reads(HANDED);
        foreign_take_boolean = foreign::take_boolean, reads(HANDED);
        foreign_take_object = foreign::take_object, reads(HANDED);
        foreign_call = foreign::call, reads(HANDED, SETS), changes(HANDED, SETS), does(Create, Store, Count, Outside);

        holds_postpones = holds::postpones, reads(PUCKS), changes(PUCKS), does(Store, Count);
        holds_interrupt = holds::interrupt, reads(PUCKS), changes(PUCKS), does(Store, Count);
        holds_stops_on_waking = holds::stops_on_waking, reads(PUCKS), does(MovePucks);
        holds_resume = holds::resume, reads(PUCKS), changes(PUCKS), does(MovePucks, Store, Count);

        input_from_string = input::from_string, changes(HANDED);
        input_expect = input::expect, changes(HANDED);
        input_from_file = input::from_file, reads(FILES, HANDED), changes(FILES, HANDED), does(Outside);
        input_next = input::next, reads(FILES, HANDED), changes(FILES, HANDED), does(Outside);
        input_number = input::number, reads(HANDED);
        input_words = input::words, reads(HANDED), does(Create);

        math_apply = math::apply;
        math_magnitude = math::magnitude;
        math_bits = math::bits;

        messages_subject = messages::subject, changes(HANDED);
        messages_diagnose = messages::diagnose, reads(HANDED, PUCKS), changes(HANDED, MESSAGES), does(Outside);
        messages_check_unused = messages::check_unused, reads(OBJECTS, PUCKS, MESSAGES), changes(MESSAGES), does(Outside);
        messages_set_exit_code = messages::set_exit_code, changes(MESSAGES);
        messages_no_result = messages::no_result;

        objects_create = objects::create, changes(OBJECTS), does(Create, Store);
        objects_create_active = objects::create_active, changes(OBJECTS), does(Create, Store);
        objects_declare = objects::declare, changes(OBJECTS), does(Create, Store);
        objects_check_kept = objects::check_kept, reads(OBJECTS);
        objects_cast = objects::cast;
        objects_existing = objects::existing;
        objects_class = objects::class;
        objects_member = objects::member;
        objects_optional_member = objects::optional_member;
        objects_next_value = objects::next_value;
        objects_written = objects::written, reads(OBJECTS), does(Create);
        objects_written_class = objects::written_class, does(Create);
        objects_written_value = objects::written_value, does(Create);

        pucks_enrol = pucks::enrol, changes(PUCKS), does(Store, Count);
        pucks_enrol_first = pucks::enrol_first, reads(OBJECTS), changes(PUCKS), does(Count);
        pucks_set_mark_time = pucks::set_mark_time, changes(PUCKS), does(Store, Count);
        pucks_id = pucks::id, reads(PUCKS);
        pucks_move_time = pucks::move_time, reads(PUCKS);
        pucks_state = pucks::state, reads(PUCKS);
        pucks_priority = pucks::priority;
        pucks_object = pucks::object;
        pucks_check_not_past = pucks::check_not_past;
        pucks_mark_time = pucks::mark_time, reads(PUCKS), changes(PUCKS), does(Store, Count);
        pucks_written = pucks::written, reads(PUCKS), does(Create);

        random_replicate = random::replicate, changes(STREAMS);
        random_exponential = random::exponential, reads(STREAMS), changes(STREAMS), does(Draw);
        random_variate = random::variate, reads(STREAMS, HANDED), changes(STREAMS, HANDED), does(Draw);

        sets_open = sets::open, changes(SETS);
        sets_rank_by = sets::rank_by, changes(SETS);
        sets_follow_changes = sets::follow_changes, changes(SETS);
        sets_rerank = sets::rerank, changes(SETS);
        sets_place = sets::place, reads(SETS), changes(SETS), does(Store, Count);
        sets_remove = sets::remove, reads(SETS), changes(SETS), does(Store, Count);
        sets_contains = sets::contains, reads(SETS);
        sets_end = sets::end, reads(SETS);
        sets_neighbour = sets::neighbour, reads(SETS);
        sets_at_position = sets::at_position, reads(SETS);
        sets_position_of = sets::position_of, reads(SETS);
        sets_retrieve = sets::retrieve, reads(SETS, HANDED), changes(HANDED);

        strings_from_text = strings::from_text, does(Create);
        strings_fit = strings::fit, does(Create);
        strings_join = strings::join, does(Create);
        strings_part = strings::part, does(Create);
        strings_replace_part = strings::replace_part, does(Create);
        strings_to_text = strings::to_text;
        strings_compare = strings::compare;

        picture_integer = picture::integer, changes(HANDED);
        picture_real = picture::real, changes(HANDED);
        picture_words = picture::words, changes(HANDED);
        picture_format = picture::format, reads(HANDED), changes(HANDED), does(Create);
    }
}
