import { describeLogContract } from "../stream/log-contract.ts";
import { scratchLog } from "../support/log.ts";

describeLogContract("the embedded log", scratchLog);
