pragma solidity ^0.8.24;

/// Claims to be a message-id multisig, and answers every other call with `length` bytes.
contract LongAnswerIsm {
    uint8 public constant moduleType = 5;

    uint256 private immutable length;
    bool private immutable reverts;

    constructor(uint256 answerBytes, bool asRevert) {
        length = answerBytes;
        reverts = asRevert;
    }

    /// The bytes are a list of zero addresses and a threshold of one, as `validatorsAndThreshold` gives them.
    fallback() external {
        uint256 size = length;
        bool failing = reverts;
        assembly {
            mstore(0, 64)
            mstore(32, 1)
            mstore(64, sub(div(size, 32), 3))
            if failing { revert(0, size) }
            return(0, size)
        }
    }
}
