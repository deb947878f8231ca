pragma solidity ^0.8.24;

import {IMailbox} from "@hyperlane-xyz/core/contracts/interfaces/IMailbox.sol";
import {IPostDispatchHook} from "@hyperlane-xyz/core/contracts/interfaces/hooks/IPostDispatchHook.sol";

/// Dispatches many messages in one transaction. The value sent is split evenly among them.
contract BulkSender {
    function dispatchAll(
        IMailbox mailbox,
        uint32 destination,
        bytes32 recipient,
        bytes[] calldata bodies,
        bytes memory hookMetadata,
        IPostDispatchHook hook
    ) external payable {
        uint256 fee = msg.value / bodies.length;
        for (uint256 i = 0; i < bodies.length; i++) {
            mailbox.dispatch{value: fee}(destination, recipient, bodies[i], hookMetadata, hook);
        }
    }
}
