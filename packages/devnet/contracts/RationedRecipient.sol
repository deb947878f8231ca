pragma solidity ^0.8.24;

/// A recipient with room for only so many messages, as under a rate limit or with thin collateral.
contract RationedRecipient {
    address public interchainSecurityModule;
    uint256 public room;

    constructor(address ism, uint256 initialRoom) {
        interchainSecurityModule = ism;
        room = initialRoom;
    }

    function setRoom(uint256 newRoom) external {
        room = newRoom;
    }

    function handle(uint32, bytes32, bytes calldata) external payable {
        require(room > 0, "no room");
        room -= 1;
    }
}
