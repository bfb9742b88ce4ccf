;;;; Hash codes: SXHASH, and one that is the same for values that are EQUALP.

(defun sxhash (object)
  (logand (%hash object) most-positive-fixnum))

(defun equalp-only-to-itself-p (object)
  (cond ((%symbolp object) t)
        ((%record-type object) (not (or (arrayp object) (structure-p object) (hash-table-p object))))
        (t (%functionp object))))

;; The masks keep the arithmetic within fixnums.
(definline mix-hashes (hash part)
  (logand (+ (* (logand hash #xFFFFFFFFFFFF) 1021) (logand part #xFFFFFFFFFFFF)) #xFFFFFFFFFFFFFFF))

;; DEPTH, and a bound on the length of a list, make it end on circular data.
(defun equalp-hash (object &optional (depth 4))
  (cond ((%fixnump object) object)
        ((%characterp object) (%char-code (char-upcase object)))
        ((%symbolp object) (%hash object))
        ((numberp object) (equalp-number-hash object))
        ((zerop depth) 0)
        ((simple-string-p object)
         (let ((hash 1))
           (dotimes (index (%length object) hash)
             (setq hash (mix-hashes hash (%char-code (char-upcase (%ref object index))))))))
        (t (let ((hash 1))
             (flet ((add (part)
                      (setq hash (mix-hashes hash (equalp-hash part (1- depth))))))
               (cond ((consp object)
                      (loop repeat 100 while (consp object) do (add (pop object)))
                      (when (atom object)
                        (add object)))
                     ((vectorp object) (loop for element across object do (add element)))
                     ((arrayp object) (dotimes (index (array-total-size object)) (add (row-major-aref object index))))
                     ((hash-table-p object) (add (hash-table-count object)))
                     ((structure-p object)
                      (loop for index from 1 to (%slot-count object) do (add (%slot object index))))))
             hash))))

;; Numbers that are = have the same exact value, whatever their types.
(defun equalp-number-hash (number)
  (cond ((%fixnump number) number)
        ((rationalp number) (%hash number))
        ((floatp number)
         (if (<= most-negative-double-float number most-positive-double-float)
             (equalp-number-hash (rational number))
             0))
        ((zerop (imagpart number)) (equalp-number-hash (realpart number)))
        (t (mix-hashes (equalp-number-hash (realpart number)) (equalp-number-hash (imagpart number))))))
