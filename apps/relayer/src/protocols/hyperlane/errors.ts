import { type Abi, parseAbi } from 'viem'

/** Custom errors that a delivery may revert with. */
export const CONTRACT_ERRORS: Abi = parseAbi([
  'error ERC20InsufficientBalance(address sender, uint256 balance, uint256 needed)',
  'error ERC20InvalidReceiver(address receiver)',
  'error EnforcedPause()',
])
