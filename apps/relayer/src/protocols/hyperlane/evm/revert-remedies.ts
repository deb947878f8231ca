const AFTERWARDS = 'the next attempt then delivers it.'

/** The reverts that operators meet most, by the words of the contracts. */
const REMEDIES: [RegExp, string][] = [
  [
    /^(No router enrolled|Enrolled router does not match)/,
    'The recipient’s owner must enroll the sender as its router for the origin',
  ],
  [
    /^(ERC20InsufficientBalance|ERC20: transfer amount exceeds balance|Address: insufficient balance)/,
    'The recipient lacks the funds to pay out: add collateral to it',
  ],
  [/^(EnforcedPause|Pausable: paused)/, 'The owner of the paused contract must unpause it'],
  [
    /^no reason given/,
    'Check that the recipient has handle(uint32,bytes32,bytes), and that it does not run out of gas',
  ],
]

/** `text` is what `describeRevert` gave. */
export function remedyForRevert(text: string): string {
  const remedy = REMEDIES.find(([pattern]) => pattern.test(text))?.[1]
  return `${remedy ?? 'Fix what makes the recipient or its ISM revert'}; ${AFTERWARDS}`
}
