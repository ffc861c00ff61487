"""railML 3.x: net elements and relations at the microscopic level, and the functional infrastructure on them."""
