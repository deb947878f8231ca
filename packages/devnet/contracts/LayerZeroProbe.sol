// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

struct Origin {
    uint32 srcEid;
    bytes32 sender;
    uint64 nonce;
}

interface ComposeQueue {
    function sendCompose(address to, bytes32 guid, uint16 index, bytes calldata message) external;
}

/// A LayerZero app that composes twice, and records the gas and value that each call came with.
contract LayerZeroProbe {
    ComposeQueue private immutable endpoint;
    uint256[] private gasGiven;
    uint256[] private valueGiven;

    constructor(ComposeQueue queue) {
        endpoint = queue;
    }

    function calls() external view returns (uint256[] memory, uint256[] memory) {
        return (gasGiven, valueGiven);
    }

    function allowInitializePath(Origin calldata) external pure returns (bool) {
        return true;
    }

    function lzReceive(Origin calldata, bytes32 guid, bytes calldata, address, bytes calldata) external payable {
        record();
        endpoint.sendCompose(address(this), guid, 0, "first");
        endpoint.sendCompose(address(this), guid, 1, "second");
    }

    function lzCompose(address, bytes32, bytes calldata, address, bytes calldata) external payable {
        record();
    }

    function record() private {
        gasGiven.push(gasleft());
        valueGiven.push(msg.value);
    }
}
