pragma solidity ^0.8.24;

/// A recipient whose ISM and behaviour anyone can change.
contract SwitchableRecipient {
    enum Mode {
        Accept,
        Revert,
        Panic,
        BurnGas,
        BurnAllGas
    }

    address public interchainSecurityModule;
    uint256 public handled;

    Mode private mode;
    string private reason;
    uint256 private gasToBurn;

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

    function handle(uint32, bytes32, bytes calldata) external payable {
        if (mode == Mode.Revert) revert(reason);
        assert(mode != Mode.Panic);
        if (mode == Mode.BurnAllGas) {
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
