<?xml version="1.0" encoding="UTF-8"?>
<root BTCPP_format="4" main_tree_to_execute="Robot" multicap_format="1">
  <BehaviorTree ID="Robot">
    <ReactiveSequence name="Robot">
      <CatchErrors name="Catch errors">
        <SubTree ID="Sense" _autoremap="true" />
      </CatchErrors>
      <CatchErrors name="Catch errors">
        <ReactiveFallback name="Mind the radio">
          <NeedsTheRadioToWork name="Needs the radio to work?" />
          <ReactiveSequence name="Be ready for silence">
            <KeepADiary name="Keep a diary" />
            <BriefItsDeputy name="Brief its deputy" />
            <ChooseWhomToFollow name="Choose whom to follow" />
            <ReactiveFallback name="Who leads?">
              <ReactiveSequence name="Work alone">
                <OnItsOwn name="On its own?" />
                <RefineItsOwnGraph name="Refine its own graph" />
                <PlanItsOwnTour name="Plan its own tour" />
                <ReleaseItsOwnPath name="Release its own path" />
              </ReactiveSequence>
              <FollowTheCoordinator name="Follow the coordinator" />
            </ReactiveFallback>
          </ReactiveSequence>
        </ReactiveFallback>
      </CatchErrors>
      <SubTree ID="ReviewGround" _autoremap="true" />
      <ReactiveFallback name="Decide">
        <SubTree ID="StaySafe" _autoremap="true" />
        <CatchErrors name="Catch errors">
          <ReactiveFallback name="Act">
            <StandOrDrive name="Stand, unless asked to move">
              <SubTree ID="YourBranches" _autoremap="true" />
            </StandOrDrive>
            <SubTree ID="Recover" _autoremap="true" />
            <ReactiveSequence name="Spin up">
              <ToolNotUpToSpeed name="Tool not up to speed?" />
              <StandWhileItSpinsUp name="Stand while it spins up" />
            </ReactiveSequence>
            <SubTree ID="ShareTheRoad" _autoremap="true" />
            <ReactiveSequence name="Drive on">
              <FollowPath name="Follow path" />
              <ReactiveFallback name="Choose a goal">
                <ReactiveSequence name="Go back to the radio">
                  <MindTimeAndCharge name="Mind time and charge" />
                  <DoneAlone name="Done alone?" />
                  <DriveToWhereItWasHeard name="Drive to where it was heard" />
                </ReactiveSequence>
                <SubTree ID="RunErrands" _autoremap="true" />
                <SubTree ID="Cover" _autoremap="true" />
                <Idle name="Idle" />
              </ReactiveFallback>
            </ReactiveSequence>
          </ReactiveFallback>
        </CatchErrors>
      </ReactiveFallback>
    </ReactiveSequence>
  </BehaviorTree>
  <BehaviorTree ID="Sense">
    <ReactiveSequence name="Sense">
      <ReadOrders name="Read orders" />
      <ReadSensors name="Read sensors" />
      <FeelForHazards name="Feel for hazards" />
      <UpdateMap name="Update map" />
      <MarkCovered name="Mark covered" />
    </ReactiveSequence>
  </BehaviorTree>
  <BehaviorTree ID="ReviewGround">
    <ReactiveFallback name="Review ground">
      <ReactiveSequence name="Let a void release go">
        <ReleaseVoid name="Release void?" />
        <GiveBackWorkAndGround name="Give back work and ground" />
      </ReactiveSequence>
      <ReactiveSequence name="Hand back if it lasts">
        <HeldTooLong name="Held too long?" />
        <GiveBackWorkAndGround name="Give back work and ground" />
      </ReactiveSequence>
      <KeepThem name="Keep them" />
    </ReactiveFallback>
  </BehaviorTree>
  <BehaviorTree ID="StaySafe">
    <ReactiveFallback name="Stay safe">
      <ReactiveSequence name="Obey a stop">
        <EmergencyStop name="Emergency stop?" />
        <CutTheDrive name="Cut the drive" />
      </ReactiveSequence>
      <ReactiveSequence name="Wait for the mission">
        <StoppedOrPaused name="Stopped or paused?" />
        <Hold name="Hold" />
      </ReactiveSequence>
      <ReactiveSequence name="Stand down after an error">
        <BehaviourFailed name="Behaviour failed?" />
        <StandDown name="Stand down" />
      </ReactiveSequence>
      <ReactiveSequence name="Wait for devices">
        <DeviceUnhealthy name="Device unhealthy?" />
        <Hold name="Hold" />
      </ReactiveSequence>
      <ReactiveSequence name="Back away">
        <BumpedOrAtADrop name="Bumped, or at a drop?" />
        <ReverseTheWayItCame name="Reverse the way it came" />
      </ReactiveSequence>
      <ReactiveSequence name="Stay out of service">
        <RetiredAndOutOfTheWay name="Retired and out of the way?" />
        <StandDown name="Stand down" />
      </ReactiveSequence>
    </ReactiveFallback>
  </BehaviorTree>
  <BehaviorTree ID="YourBranches">
    <ReactiveFallback name="Your branches">
      <Once><Sequence><GoTo x="4.5" y="1.5" /><NoteFinding kind="stored" data='{"größe": [1, 2.5]}' /></Sequence></Once>
    </ReactiveFallback>
  </BehaviorTree>
  <BehaviorTree ID="Recover">
    <ReactiveFallback name="Recover">
      <ReactiveSequence name="Rest the drive">
        <RestingAfterAStall name="Resting after a stall?" />
        <StandDown name="Stand down" />
      </ReactiveSequence>
      <ReactiveSequence name="Join the traffic">
        <WithoutGround name="Without ground?" />
        <TakeGround name="Take ground" />
      </ReactiveSequence>
      <ReactiveSequence name="Get unstuck">
        <Stuck name="Stuck?" />
        <ReactiveFallback name="Try or rest">
          <ReactiveSequence name="Try again">
            <TriesLeft name="Tries left?" />
            <BackOff name="Back off" />
          </ReactiveSequence>
          <HandBackAndRest name="Hand back and rest" />
        </ReactiveFallback>
      </ReactiveSequence>
      <ReactiveSequence name="Look round">
        <KeptWaitingWithABlindSector name="Kept waiting with a blind sector?" />
        <TurnOnTheSpot name="Turn on the spot" />
      </ReactiveSequence>
      <ReactiveSequence name="Get back on course">
        <OffCourse name="Off course?" />
        <LeaveThePath name="Leave the path" />
        <StartAgainFromHere name="Start again from here" />
      </ReactiveSequence>
      <ReactiveSequence name="Find another way">
        <PathBlocked name="Path blocked?" />
        <StartAgainFromHere name="Start again from here" />
      </ReactiveSequence>
    </ReactiveFallback>
  </BehaviorTree>
  <BehaviorTree ID="ShareTheRoad">
    <ReactiveFallback name="Share the road">
      <ReactiveSequence name="Ride out link loss">
        <LinkLost name="Link lost?" />
        <FinishPath name="Finish path" />
      </ReactiveSequence>
      <ReactiveSequence name="Let others pass">
        <InSomeoneSWay name="In someone's way?" />
        <MakeWay name="Make way" />
      </ReactiveSequence>
    </ReactiveFallback>
  </BehaviorTree>
  <BehaviorTree ID="RunErrands">
    <ReactiveFallback name="Run errands">
      <ReactiveSequence name="Go where sent">
        <SentSomewhere name="Sent somewhere?" />
        <GoThere name="Go there" />
      </ReactiveSequence>
      <ReactiveSequence name="Leave service">
        <Retired name="Retired?" />
        <Park name="Park" />
      </ReactiveSequence>
      <ReactiveSequence name="Mind the battery">
        <GaugeTheBattery name="Gauge the battery" />
        <BatteryLow name="Battery low?" />
        <ReactiveFallback name="Charge or park">
          <ReactiveSequence name="Recharge">
            <DockWithinReach name="Dock within reach?" />
            <GoToDock name="Go to dock" />
            <Charge name="Charge" />
          </ReactiveSequence>
          <Park name="Park" />
        </ReactiveFallback>
      </ReactiveSequence>
      <ReactiveSequence name="Do as asked">
        <AskedToMove name="Asked to move?" />
        <ReportForWork name="Report for work" />
        <MakeTheTrip name="Make the trip" />
      </ReactiveSequence>
    </ReactiveFallback>
  </BehaviorTree>
  <BehaviorTree ID="Cover">
    <ReactiveSequence name="Cover">
      <ReportForWork name="Report for work" />
      <RequestTour name="Request tour" />
      <GoToSubarea name="Go to subarea" />
      <ReactiveFallback name="Cover subarea">
        <ReactiveSequence name="Cover exploring">
          <Exploring name="Exploring?" />
          <CoverItAsItIsRevealed name="Cover it as it is revealed" />
        </ReactiveSequence>
        <ReactiveSequence name="Cover explored">
          <Explored name="Explored?" />
          <CoverItByAShortPath name="Cover it by a short path" />
        </ReactiveSequence>
      </ReactiveFallback>
      <ReportCompletion name="Report completion" />
    </ReactiveSequence>
  </BehaviorTree>
  <TreeNodesModel>
    <Condition ID="AskedToMove" />
    <Action ID="BackOff" />
    <Condition ID="BatteryLow" />
    <Condition ID="BehaviourFailed" />
    <Action ID="BriefItsDeputy" />
    <Condition ID="BumpedOrAtADrop" />
    <Decorator ID="CatchErrors" />
    <Action ID="Charge" />
    <Action ID="ChooseWhomToFollow" />
    <Action ID="CoverItAsItIsRevealed" />
    <Action ID="CoverItByAShortPath" />
    <Action ID="CutTheDrive" />
    <Condition ID="DeviceUnhealthy" />
    <Condition ID="DockWithinReach" />
    <Condition ID="DoneAlone" />
    <Action ID="DriveToWhereItWasHeard" />
    <Condition ID="EmergencyStop" />
    <Decorator ID="Every">
      <input_port name="seconds" />
      <input_port name="metres" />
      <input_port name="area" />
    </Decorator>
    <Condition ID="Explored" />
    <Condition ID="Exploring" />
    <Action ID="FeelForHazards" />
    <Action ID="FinishPath" />
    <Action ID="FollowPath" />
    <Action ID="FollowTheCoordinator" />
    <Action ID="GaugeTheBattery" />
    <Action ID="GiveBackWorkAndGround" />
    <Action ID="GoThere" />
    <Action ID="GoTo">
      <input_port name="x" />
      <input_port name="y" />
      <input_port name="yaw" />
    </Action>
    <Action ID="GoToDock" />
    <Action ID="GoToSubarea" />
    <Action ID="HandBackAndRest" />
    <Condition ID="HasDriven">
      <input_port name="metres" />
    </Condition>
    <Condition ID="HeldTooLong" />
    <Action ID="Hold" />
    <Action ID="Idle" />
    <Condition ID="InSomeoneSWay" />
    <Condition ID="IsAfter">
      <input_port name="seconds" />
    </Condition>
    <Condition ID="IsBatteryBelow">
      <input_port name="level" />
    </Condition>
    <Condition ID="IsNear">
      <input_port name="x" />
      <input_port name="y" />
      <input_port name="within" />
    </Condition>
    <Action ID="KeepADiary" />
    <Action ID="KeepThem" />
    <Condition ID="KeptWaitingWithABlindSector" />
    <Action ID="LeaveThePath" />
    <Condition ID="LinkLost" />
    <Action ID="MakeTheTrip" />
    <Action ID="MakeWay" />
    <Action ID="MarkCovered" />
    <Action ID="MindTimeAndCharge" />
    <Condition ID="NeedsTheRadioToWork" />
    <Action ID="NoteFinding">
      <input_port name="kind" />
      <input_port name="data" />
    </Action>
    <Condition ID="OffCourse" />
    <Condition ID="OnItsOwn" />
    <Decorator ID="Once" />
    <Action ID="Park" />
    <Condition ID="PathBlocked" />
    <Action ID="PlanItsOwnTour" />
    <Action ID="ReadOrders" />
    <Action ID="ReadSensors" />
    <Action ID="RefineItsOwnGraph" />
    <Action ID="ReleaseItsOwnPath" />
    <Condition ID="ReleaseVoid" />
    <Action ID="ReportCompletion" />
    <Action ID="ReportForWork" />
    <Action ID="RequestTour" />
    <Condition ID="RestingAfterAStall" />
    <Condition ID="Retired" />
    <Condition ID="RetiredAndOutOfTheWay" />
    <Action ID="ReverseTheWayItCame" />
    <Decorator ID="RunTool" />
    <Condition ID="SentSomewhere" />
    <Action ID="StandDown" />
    <Decorator ID="StandOrDrive" />
    <Action ID="StandWhileItSpinsUp" />
    <Action ID="StartAgainFromHere" />
    <Condition ID="StoppedOrPaused" />
    <Condition ID="Stuck" />
    <Action ID="TakeGround" />
    <Decorator ID="TimeLimit">
      <input_port name="seconds" />
    </Decorator>
    <Condition ID="ToolNotUpToSpeed" />
    <Condition ID="TriesLeft" />
    <Action ID="Turn">
      <input_port name="angle" />
    </Action>
    <Action ID="TurnOnTheSpot" />
    <Action ID="UpdateMap" />
    <Action ID="Wait">
      <input_port name="seconds" />
    </Action>
    <Decorator ID="WhenSent">
      <input_port name="task" />
    </Decorator>
    <Condition ID="WithoutGround" />
  </TreeNodesModel>
</root>
