// The explorer's entry point, which anywidget loads.

import { App } from "./app.js";
import { hosted } from "./host.js";

export default hosted((model) => new App(model));
