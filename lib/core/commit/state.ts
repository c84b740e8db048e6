/** How far a commit has come. */
export const enum CommitStage {
  Begun = 1,
  Fulfilled,
}

/** What commits keep on a node, beside the flag `Committed`. */
export interface CommitState {
  isCommit?: boolean;
  /** The furthest stage of any commit that it owns or waits for, directly or not. */
  stage?: CommitStage;
  /** Called when that stage becomes `Fulfilled`. It must call no user code. */
  onCommit?: () => void;
  /** Its cancel has stopped one of its spawned children, which counts as a checkpoint. */
  hasLostChild?: boolean;
}
