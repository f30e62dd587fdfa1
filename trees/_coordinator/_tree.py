"""The coordinator's policy."""

from functools import partial

from py_trees.behaviour import Behaviour

from multicap_bt.trees._alone._absences import is_anyone_awaited
from multicap_bt.trees._alone._shares import agree_shares
from multicap_bt.trees._branches._finishing import let_branches_finish
from multicap_bt.trees._branches._slots import YOUR_BRANCHES, Alongside
from multicap_bt.trees._coordinator._commands import (
    apply_holds,
    clear_zones,
    hold_fleet,
    is_held,
    obey_operator,
)
from multicap_bt.trees._coordinator._orders import send_orders
from multicap_bt.trees._coordinator._reports import gather_reports
from multicap_bt.trees._coordinator._saving import save_progress
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._coordinator._watch import is_joining, start_when_accounted_for, watch_robots
from multicap_bt.trees._coverage._ending import finish, give_up, is_out_of_time, is_over, note_error
from multicap_bt.trees._coverage._homing import is_anyone_away, recall_to_docks, send_home
from multicap_bt.trees._coverage._passes import begin_pass, go_back_for_zones, is_pass_due
from multicap_bt.trees._coverage._second_looks import (
    is_nothing_left,
    is_settling,
    look_again,
    search_for_patches,
    tick_off_looks,
)
from multicap_bt.trees._coverage._waiting import is_worth_waiting, stand_back
from multicap_bt.trees._graph import refine_graph, reshape_subareas
from multicap_bt.trees._mapping._merging import mark_hazards
from multicap_bt.trees._nodes import CatchErrors, selector, sequence
from multicap_bt.trees._tours._leases import review_leases, share_out_tours
from multicap_bt.trees._tours._tries import count_tries
from multicap_bt.trees._traffic._releasing import release_paths


def coordinator_tree(fleet: FleetState) -> Behaviour:
    listen = sequence(
        "Listen", gather_reports(fleet), obey_operator(fleet), watch_robots(fleet), mark_hazards(fleet)
    )
    direct = selector(
        "Direct",
        is_over(fleet),
        sequence("Assemble", is_joining(fleet), start_when_accounted_for(fleet)),
        sequence("Stand by", apply_holds(fleet), is_held(fleet), hold_fleet(fleet)),
        sequence("Call off", is_out_of_time(fleet), give_up(fleet)),
        keep_working(fleet),
    )
    yours = Alongside(selector(YOUR_BRANCHES), fleet)
    lead = CatchErrors(
        sequence("Lead", listen, refine_graph(fleet), yours, direct), partial(note_error, fleet)
    )
    return sequence("Coordinator", lead, save_progress(fleet), send_orders(fleet))


def keep_working(fleet: FleetState) -> Behaviour:
    return sequence(
        "Keep the fleet working",
        clear_zones(fleet),
        recall_to_docks(fleet),
        tick_off_looks(fleet),
        reshape_subareas(fleet),
        count_tries(fleet),
        review_leases(fleet),
        selector("Find work", wrap_up(fleet), share_out_tours(fleet)),
        release_paths(fleet),
        agree_shares(fleet),
    )


def wrap_up(fleet: FleetState) -> Behaviour:
    before_finishing = selector(
        "Before finishing",
        is_anyone_awaited(fleet),
        is_settling(fleet),
        search_for_patches(fleet),
        look_again(fleet),
        go_back_for_zones(fleet),
        sequence("Wait for it to move", is_worth_waiting(fleet), stand_back(fleet)),
        sequence("Cover it again", is_pass_due(fleet), begin_pass(fleet)),
        let_branches_finish(fleet),
        sequence("Go to end places", is_anyone_away(fleet), send_home(fleet)),
        finish(fleet),
    )
    return sequence("Wrap up", is_nothing_left(fleet), before_finishing)
