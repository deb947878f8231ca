pragma solidity ^0.8.24;

/// A recipient whose ISM and behaviour anyone can change.
contract SwitchableRecipient {
    enum Mode {
        Accept,
        Revert,
        Panic,
        BurnGas,
        BurnAllGas,
        BurnPaidGas,
        RevertAtLength
    }

    address public interchainSecurityModule;
    uint256 public handled;

    Mode private mode;
    string private reason;
    uint256 private gasToBurn;
    uint256 private revertBytes;

    constructor(address ism) {
        interchainSecurityModule = ism;
    }

    function setInterchainSecurityModule(address ism) external {
        interchainSecurityModule = ism;
    }

    function accept() external {
        mode = Mode.Accept;
    }

    function revertWith(string calldata text) external {
        mode = Mode.Revert;
        reason = text;
    }

    function panic() external {
        mode = Mode.Panic;
    }

    function burnGas(uint256 amount) external {
        mode = Mode.BurnGas;
        gasToBurn = amount;
    }

    function burnAllGas() external {
        mode = Mode.BurnAllGas;
    }

    /// Passes a simulation that names no fee, and burns all gas in a real transaction.
    function burnPaidGas() external {
        mode = Mode.BurnPaidGas;
    }

    function revertAtLength(uint256 length) external {
        mode = Mode.RevertAtLength;
        revertBytes = length;
    }

    function handle(uint32, bytes32, bytes calldata) external payable {
        if (mode == Mode.Revert) revert(reason);
        assert(mode != Mode.Panic);
        if (mode == Mode.RevertAtLength) {
            uint256 length = revertBytes;
            assembly {
                revert(0, length)
            }
        }
        if (mode == Mode.BurnAllGas || (mode == Mode.BurnPaidGas && tx.gasprice != 0)) {
            assembly {
                invalid()
            }
        }
        if (mode == Mode.BurnGas) {
            uint256 amount = gasToBurn;
            uint256 start = gasleft();
            while (start - gasleft() < amount) {}
        }
        handled += 1;
    }
}
