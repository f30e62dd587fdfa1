<?xml version="1.0" encoding="UTF-8"?>
<root BTCPP_format="4" main_tree_to_execute="Coordinator" multicap_format="1">
  <BehaviorTree ID="Coordinator">
    <ReactiveSequence name="Coordinator">
      <CatchErrors name="Catch errors">
        <ReactiveSequence name="Lead">
          <SubTree ID="Listen" _autoremap="true" />
          <RefineGraph name="Refine graph" />
          <Alongside name="Alongside the work">
            <SubTree ID="YourBranches" _autoremap="true" />
          </Alongside>
          <ReactiveFallback name="Direct">
            <MissionOver name="Mission over?" />
            <ReactiveSequence name="Assemble">
              <TeamStillJoining name="Team still joining?" />
              <StartWhenAllAreAccountedFor name="Start when all are accounted for" />
            </ReactiveSequence>
            <ReactiveSequence name="Stand by">
              <ApplyPausesAndStops name="Apply pauses and stops" />
              <PausedOrStopped name="Paused or stopped?" />
              <HoldTheFleet name="Hold the fleet" />
            </ReactiveSequence>
            <ReactiveSequence name="Call off">
              <OutOfTime name="Out of time?" />
              <GiveUp name="Give up" />
            </ReactiveSequence>
            <SubTree ID="KeepTheFleetWorking" _autoremap="true" />
          </ReactiveFallback>
        </ReactiveSequence>
      </CatchErrors>
      <SaveProgress name="Save progress" />
      <SendOrders name="Send orders" />
    </ReactiveSequence>
  </BehaviorTree>
  <BehaviorTree ID="Listen">
    <ReactiveSequence name="Listen">
      <GatherReports name="Gather reports" />
      <ObeyTheOperator name="Obey the operator" />
      <WatchRobots name="Watch robots" />
      <MarkHazards name="Mark hazards" />
    </ReactiveSequence>
  </BehaviorTree>
  <BehaviorTree ID="YourBranches">
    <ReactiveFallback name="Your branches">
      <AlwaysFailure />
    </ReactiveFallback>
  </BehaviorTree>
  <BehaviorTree ID="KeepTheFleetWorking">
    <ReactiveSequence name="Keep the fleet working">
      <ClearNewKeepOutZones name="Clear new keep-out zones" />
      <RecallToDocks name="Recall to docks" />
      <TickOffLooks name="Tick off looks" />
      <ReshapeSubareas name="Reshape subareas" />
      <CountTries name="Count tries" />
      <ReviewLeases name="Review leases" />
      <ReactiveFallback name="Find work">
        <SubTree ID="WrapUp" _autoremap="true" />
        <ShareOutToursVRP name="Share out tours (VRP)" />
      </ReactiveFallback>
      <ReleasePaths name="Release paths" />
      <AgreeShares name="Agree shares" />
    </ReactiveSequence>
  </BehaviorTree>
  <BehaviorTree ID="WrapUp">
    <ReactiveSequence name="Wrap up">
      <NothingLeftWithinReach name="Nothing left within reach?" />
      <ReactiveFallback name="Before finishing">
        <RobotsStillOutOfRange name="Robots still out of range?" />
        <StillSettling name="Still settling?" />
        <SearchForPatches name="Search for patches" />
        <LookAgain name="Look again" />
        <GoBackForZones name="Go back for zones" />
        <ReactiveSequence name="Wait for it to move">
          <WorthWaiting name="Worth waiting?" />
          <StandBack name="Stand back" />
        </ReactiveSequence>
        <ReactiveSequence name="Cover it again">
          <AnotherPass name="Another pass?" />
          <BeginTheNextPass name="Begin the next pass" />
        </ReactiveSequence>
        <LetYourBranchesFinish name="Let your branches finish" />
        <ReactiveSequence name="Go to end places">
          <RobotsOutOfPlace name="Robots out of place?" />
          <SendThemThere name="Send them there" />
        </ReactiveSequence>
        <Finish name="Finish" />
      </ReactiveFallback>
    </ReactiveSequence>
  </BehaviorTree>
  <TreeNodesModel>
    <Action ID="AgreeShares" />
    <Decorator ID="Alongside" />
    <Condition ID="AnotherPass" />
    <Action ID="ApplyPausesAndStops" />
    <Action ID="BeginTheNextPass" />
    <Decorator ID="CatchErrors" />
    <Action ID="ClearNewKeepOutZones" />
    <Action ID="CountTries" />
    <Action ID="EndMission">
      <input_port name="reason" />
      <input_port name="complete" default="true" />
    </Action>
    <Decorator ID="Every">
      <input_port name="seconds" />
      <input_port name="metres" />
      <input_port name="area" />
    </Decorator>
    <Action ID="Finish" />
    <Action ID="GatherReports" />
    <Action ID="GiveCommand">
      <input_port name="verb" />
      <input_port name="robot" />
      <input_port name="zone" />
    </Action>
    <Action ID="GiveUp" />
    <Action ID="GoBackForZones" />
    <Condition ID="HasFinding">
      <input_port name="kind" />
    </Condition>
    <Action ID="HoldTheFleet" />
    <Condition ID="IsAfter">
      <input_port name="seconds" />
    </Condition>
    <Condition ID="IsCovered" />
    <Action ID="LetYourBranchesFinish" />
    <Action ID="LookAgain" />
    <Action ID="MarkHazards" />
    <Condition ID="MissionOver" />
    <Condition ID="NothingLeftWithinReach" />
    <Action ID="ObeyTheOperator" />
    <Decorator ID="Once" />
    <Condition ID="OutOfTime" />
    <Condition ID="PausedOrStopped" />
    <Action ID="RecallToDocks" />
    <Action ID="RefineGraph" />
    <Action ID="ReleasePaths" />
    <Action ID="ReshapeSubareas" />
    <Action ID="ReviewLeases" />
    <Condition ID="RobotsOutOfPlace" />
    <Condition ID="RobotsStillOutOfRange" />
    <Action ID="SaveProgress" />
    <Action ID="SearchForPatches" />
    <Action ID="Send">
      <input_port name="x" />
      <input_port name="y" />
      <input_port name="task" />
      <input_port name="robot" />
    </Action>
    <Action ID="SendOrders" />
    <Action ID="SendThemThere" />
    <Action ID="ShareOutToursVRP" />
    <Action ID="StandBack" />
    <Action ID="StartWhenAllAreAccountedFor" />
    <Condition ID="StillSettling" />
    <Condition ID="TeamStillJoining" />
    <Action ID="TickOffLooks" />
    <Decorator ID="TimeLimit">
      <input_port name="seconds" />
    </Decorator>
    <Action ID="Wait">
      <input_port name="seconds" />
    </Action>
    <Action ID="WatchRobots" />
    <Condition ID="WorthWaiting" />
  </TreeNodesModel>
</root>
