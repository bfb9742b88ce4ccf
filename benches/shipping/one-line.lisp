;; dialect: common
(format t "~a~%" (loop for n from 1 to 10 sum n))
